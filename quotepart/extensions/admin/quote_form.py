"""This module holds the form that asks for a quote."""

from django import forms
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models.parties import validate_address
from quotepart.core.checks import precision_error
from quotepart.core.fields import AmountField
from quotepart.core.forms import PlainForm
from quotepart.core.money import ZERO
from quotepart.extensions.models import Connection
from quotepart.extensions.quotes import PROSPECT, Quote, make_quote


class QuoteForm(PlainForm, forms.ModelForm):
    """This form reuses a connection's fields and checks, but is never saved."""

    own_extension_cost = AmountField(
        _("cost of its own extension"),
        blank=True,
        help_text=_("If the customer pays for a new extension from that position."),
    ).formfield()
    name = forms.CharField(
        label=_("Addressee"),
        required=False,
        max_length=150,
    )
    address = forms.CharField(
        label=_("Address"),
        required=False,
        validators=[validate_address],
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("For the PDF."),
    )

    class Meta:
        model = Connection
        fields = [
            "extension",
            "offset_m",
            "connected_on",
            "category",
            "power_kva",
            "standalone_cost",
        ]
        labels = {"connected_on": _("Planned for")}

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_valid():
            return
        prospect = self.instance
        own_cost = self.cleaned_data["own_extension_cost"]
        if own_cost is not None and own_cost < 0:
            self.add_error("own_extension_cost", _("This cannot be negative."))
        elif cause := precision_error(own_cost, prospect.extension.currency):
            self.add_error("own_extension_cost", cause)
        prospect.reference = PROSPECT
        for conflict in Connection.find_conflicts([prospect]):
            message = str(conflict.message).replace(PROSPECT, str(_("This connection")))
            self.add_error(conflict.field if conflict.fact is prospect else None, message)

    def compute_quote(self) -> Quote:
        return make_quote(self.instance, self.cleaned_data["own_extension_cost"] or ZERO)

    def build_extension_query(self) -> str:
        """Return the query that fills in the form of the prospect's own extension."""
        names = {
            "extension": "parent",
            "offset_m": "parent_offset_m",
            "connected_on": "completed_on",
            "own_extension_cost": "cost",
            "category": "funder_category",
            "power_kva": "funder_power_kva",
            "standalone_cost": "funder_standalone_cost",
        }
        return urlencode({there: self.data.get(here, "") for here, there in names.items()})

    def get_recipient(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in ("name", "address")}
