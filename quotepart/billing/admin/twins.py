"""This module warns of a party's twins, on its page and when its form is saved."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest

from quotepart.billing.admin.panels import PARTY_PANELS
from quotepart.billing.models import Party
from quotepart.billing.twins import describe_twin, find_twins
from quotepart.core.admin.facts import FactAdmin


class TwinWarningAdmin(FactAdmin):
    def save_model(self, request: HttpRequest, obj: Party, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        # The form does not always lead to the party's page, which lists every twin.
        if twins := find_twins(obj):
            messages.warning(request, describe_twin(obj, twins[0]))


def _build_twins_panel(party: Party) -> dict[str, Any]:
    twins = [(twin, describe_twin(party, twin)) for twin in find_twins(party)]
    return {"party": party, "twins": twins}


PARTY_PANELS.insert(0, ("billing/parts/twins.html", _build_twins_panel))
