"""This module holds the pages of the levy's yearly indexation coefficients."""

from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.models import Year
from quotepart.contracts.levy.rules import scale
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.forms import NumberField
from quotepart.core.text import Text


def _build_index_field(label: Text) -> NumberField:
    return NumberField(label=label, required=False, min_value=Decimal(1), max_digits=10)


class YearForm(FactForm):
    """This form takes either the coefficient or the two price indices that give it."""

    july_index = _build_index_field(_("Index of the previous July"))
    base_index = _build_index_field(_("Average index of 2001, on the same base"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["coefficient"].required = not self.data.get("july_index")

    def clean(self) -> dict[str, Any] | None:
        july, base = self.cleaned_data.get("july_index"), self.cleaned_data.get("base_index")
        if bool(july) != bool(base):
            self.add_error("base_index" if july else "july_index", _("A value is required."))
        elif july and base:
            if "coefficient" in self.changed_data and self.cleaned_data.get("coefficient"):
                self.add_error("july_index", _("Give the coefficient or the indices, not both."))
            self.cleaned_data["coefficient"] = scale.coefficient_of(july, base)
        return super().clean()


@admin.register(Year)
class YearAdmin(FactAdmin):
    form = YearForm
    list_display = ["year", "coefficient", "source"]
    fieldsets = [
        (None, {"fields": ["year", "coefficient", "source"]}),
        (_("Or the consumer price indices that give it"), {"fields": ["july_index", "base_index"]}),
    ]
    page_template = "levy/year.html"
    add_label = _("New year")
    empty_hint = _("Each year that is billed needs its coefficient.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        per_kva = scale.HIGH_VOLTAGE_EUROS_PER_KVA
        return super().page_context(request, obj) | {
            "bands": [(band, scale.indexed(band.euros, obj.coefficient)) for band in scale.BANDS],
            "per_kva": (per_kva, scale.indexed(per_kva, obj.coefficient)),
        }
