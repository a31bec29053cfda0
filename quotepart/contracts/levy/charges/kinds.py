"""This module declares the levy's kinds of charges, and the statement that they are printed on."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Layout
from quotepart.contracts.levy.charges.statement import summarise

_STATEMENT = Layout(
    "levy",
    "Relevé du droit prévu par l’article 26",
    "documents/levy/statement.html",
    summarise=summarise,
)
# The levy is collected for the Region, so it is booked as a tax and not as revenue.
_TAX_ACCOUNT = "447"

LOW_VOLTAGE = ChargeKind(
    "levy.low_voltage", _("Levy at low voltage"), _STATEMENT, _TAX_ACCOUNT, vat_percent=None
)
HIGH_VOLTAGE = ChargeKind(
    "levy.high_voltage", _("Levy at high voltage"), _STATEMENT, _TAX_ACCOUNT, vat_percent=None
)
