from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Layout
from quotepart.contracts.levy.charges.statement import summarise

_STATEMENT = Layout(
    "levy",
    "Relevé du droit prévu par l’article 26",
    "documents/levy/statement.html",
    summarise=summarise,
)
# Collected for the Region: a tax, and no revenue.
_TAXES = "447"

LOW_VOLTAGE = ChargeKind(
    "levy.low_voltage", _("Levy at low voltage"), _STATEMENT, _TAXES, vat_percent=None
)
HIGH_VOLTAGE = ChargeKind(
    "levy.high_voltage", _("Levy at high voltage"), _STATEMENT, _TAXES, vat_percent=None
)
