"""This module declares the kinds of HTA charge, and the layouts of their documents."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Layout
from quotepart.contracts.hta.charges.summary import illustrate, summarise, summarise_site
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.hta.terms import ContractTerms, Type


def _find_payment_days(keys: Sequence[str], day: date) -> dict[str, int | None]:
    contracts = Contract.objects.filter(pk__in=keys).prefetch_related("amendments")
    return {
        str(it.pk): ContractTerms(it).source(Type.PAYMENT, day).payment_days for it in contracts
    }


def find_payment_days_of(reference: str, day: date) -> int | None:
    contract = Contract.objects.filter(reference=reference).first()
    return ContractTerms(contract).source(Type.PAYMENT, day).payment_days if contract else None


_COSTS = Layout(
    "hta_costs",
    "Travaux et frais, accès au réseau HTA",
    "documents/hta/invoice.html",
    is_per_scope=True,
    summarise=summarise_site,
    payment_days=_find_payment_days,
)
_INVOICE = Layout(
    "hta",
    "Accès au réseau HTA",
    "documents/hta/invoice.html",
    is_per_scope=True,
    summarise=summarise,
    illustrate=illustrate,
    payment_days=_find_payment_days,
)
_COMPENSATION = Layout(
    "hta_compensation",
    "Indemnité, accès au réseau HTA",
    "documents/hta/compensation.html",
    is_letter=True,
    sign=-1,
    is_per_scope=True,
    summarise=summarise_site,
)

MANAGEMENT = ChargeKind("hta.management", _("Management"), _INVOICE)
METERING = ChargeKind("hta.metering", _("Metering"), _INVOICE)
POWER = ChargeKind("hta.power", _("Subscribed power"), _INVOICE)
GROUPING = ChargeKind("hta.grouping", _("Grouping of points"), _INVOICE)
BACKUP = ChargeKind("hta.backup", _("Backup supply"), _INVOICE)
SERVICE = ChargeKind("hta.service", _("Yearly option"), _INVOICE)
# The CTA is collected for the pension fund of the electricity and gas industries.
CTA = ChargeKind("hta.cta", _("Transport levy (CTA)"), _INVOICE, account="447")
ENERGY = ChargeKind("hta.energy", _("Energy drawn"), _INVOICE)
OVERRUN = ChargeKind("hta.overrun", _("Power overruns"), _INVOICE)
REACTIVE = ChargeKind("hta.reactive", _("Reactive energy"), _INVOICE)
OUTAGE_REBATE = ChargeKind("hta.outage_rebate", _("Rebate for an outage"), _INVOICE)
PLANNED_OVERRUN = ChargeKind("hta.planned_overrun", _("Planned overrun"), _INVOICE)
OVERRUN_REBATE = ChargeKind("hta.overrun_rebate", _("Rebate on overruns"), _INVOICE)
POWER_CHANGE = ChargeKind("hta.power_change", _("Change of powers"), _INVOICE)
POWER_CHANGE_USAGE = ChargeKind(
    "hta.power_change_usage", _("Change of power, usage part"), _INVOICE
)
WORKS = ChargeKind("hta.works", _("Share of works"), _COSTS, account="704")
SUSPENSION = ChargeKind("hta.suspension", _("Costs of a suspension"), _COSTS)
# Damages pay for no service, so they are outside VAT (9.2), and an expense of the operator.
COMPENSATION = ChargeKind(
    "hta.compensation", _("Compensation for damage"), _COMPENSATION, account="658", vat_percent=None
)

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
    PLANNED_OVERRUN,
    OVERRUN_REBATE,
    POWER_CHANGE,
    POWER_CHANGE_USAGE,
    WORKS,
    SUSPENSION,
    COMPENSATION,
]
