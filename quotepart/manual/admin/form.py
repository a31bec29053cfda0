"""This module holds the form of a manual charge, which takes a unit price or a total."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.fact_form import FactForm
from quotepart.core.forms import NumberField
from quotepart.core.models import EditRequest, Operation
from quotepart.core.money import LEDGER_PLACES, round_to_unit
from quotepart.core.text import money, tidy
from quotepart.manual.models import ManualCharge, validate_amount


def list_awaited_references() -> set[str]:
    """Return the references of the credits that are not stored until a manager approves them."""
    requests = EditRequest.objects.waiting_on(ManualCharge).filter(operation=Operation.ADD)
    return set(requests.values_list("subject", flat=True))


class ManualChargeForm(FactForm):
    unit_price = NumberField(
        label=_("Unit price before tax"),
        required=False,
        decimal_places=LEDGER_PLACES,
        validators=[validate_amount],
        help_text=_("If you give it, leave the total empty: it is worked out when you save."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "amount" in self.fields:
            self.fields["amount"].required = False

    def clean_reference(self) -> str:
        reference = tidy(self.cleaned_data["reference"])
        # A second request with this reference would take the place of the first.
        if reference != self.instance.reference and reference in list_awaited_references():
            raise ValidationError(_("A credit that awaits approval has this reference."))
        return reference

    def clean(self) -> dict[str, Any] | None:
        if self.errors.keys().isdisjoint({"quantity", "unit_price", "amount", "currency"}):
            self._work_out_total()
        return super().clean()

    def _work_out_total(self) -> None:
        typed = self.cleaned_data
        if typed["unit_price"] is None:
            if typed["amount"] is None:
                self.add_error("amount", _("Give the unit price or the total."))
            return
        total = round_to_unit(typed["quantity"] * typed["unit_price"], typed["currency"])
        if typed["amount"] in (None, total):
            typed["amount"] = total
        else:
            cause = _("The quantity and the unit price make {total}. Empty the price or the total.")
            self.add_error("amount", cause.format(total=money(total, typed["currency"])))
