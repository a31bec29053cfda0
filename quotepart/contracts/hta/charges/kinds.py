from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Layout
from quotepart.contracts.hta.charges.summary import illustrate, summarise

_INVOICE = Layout(
    "hta",
    "Accès au réseau HTA",
    "documents/hta/invoice.html",
    is_per_scope=True,
    summarise=summarise,
    illustrate=illustrate,
)

MANAGEMENT = ChargeKind("hta.management", _("Management"), _INVOICE)
METERING = ChargeKind("hta.metering", _("Metering"), _INVOICE)
POWER = ChargeKind("hta.power", _("Subscribed power"), _INVOICE)
GROUPING = ChargeKind("hta.grouping", _("Grouping of points"), _INVOICE)
BACKUP = ChargeKind("hta.backup", _("Backup supply"), _INVOICE)
SERVICE = ChargeKind("hta.service", _("Yearly option"), _INVOICE)
# Collected for the pension fund of the electricity and gas industries.
CTA = ChargeKind("hta.cta", _("Transport levy (CTA)"), _INVOICE, account="447")
ENERGY = ChargeKind("hta.energy", _("Energy drawn"), _INVOICE)
OVERRUN = ChargeKind("hta.overrun", _("Power overruns"), _INVOICE)
REACTIVE = ChargeKind("hta.reactive", _("Reactive energy"), _INVOICE)
OUTAGE_REBATE = ChargeKind("hta.outage_rebate", _("Rebate for an outage"), _INVOICE)

ALL = [
    MANAGEMENT,
    METERING,
    POWER,
    GROUPING,
    BACKUP,
    SERVICE,
    CTA,
    ENERGY,
    OVERRUN,
    REACTIVE,
    OUTAGE_REBATE,
]
