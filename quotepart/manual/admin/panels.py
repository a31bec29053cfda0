"""This module puts manual charges on the pages of parties and contracts."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.contracts import CONTRACT_PANELS, ShownContract
from quotepart.billing.admin.panels import PARTY_ACTIONS
from quotepart.billing.api import PARTY_PANELS, Button, Party, Related, related_panel
from quotepart.core.admin.related import RELATED_SHOWN
from quotepart.core.models import User
from quotepart.manual.admin.states import render_states
from quotepart.manual.models import ManualCharge


def _build_add_button(**prefilled: str | int) -> Button:
    url = reverse("admin:manual_manualcharge_add", query=prefilled)
    return Button(_("New manual charge"), url, "edit_note")


def list_party_buttons(party: Party, user: User) -> Iterator[Button]:
    if user.holds(ManualCharge.edited_by):
        yield _build_add_button(party=party.pk)


def build_contract_panel(contract: ShownContract) -> dict[str, Any]:
    reference = contract.reference
    named = ManualCharge.objects.filter(contract=reference)
    # Another activity may have a contract with the same reference.
    parties = set(named.values_list("party", flat=True))
    holders = [pk for pk in parties if reference in contract.activity.contracts_of(pk)]
    own = named.filter(party__in=holders)
    shown = list(own[:RELATED_SHOWN])
    states = render_states(shown)
    return {
        "rows": [(fact, states[fact.pk]) for fact in shown],
        "count": own.count(),
        "url": reverse("admin:manual_manualcharge_changelist", query={"contract": reference}),
        "button": _build_add_button(party=contract.customer_id, contract=reference),
    }


PARTY_ACTIONS.append(list_party_buttons)
PARTY_PANELS.append(related_panel(Related(ManualCharge, "party", ["label", "due_on", "amount"])))
CONTRACT_PANELS.append(("manual/contract_panel.html", build_contract_panel))
