"""This package holds the pages of HTA contracts, and registers their menu and deadlines."""

from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.admin import (
    amendments,
    arrears,
    claims,
    contracts,
    events,
    letters,
    life,
    quality,
    tariffs,
)
from quotepart.contracts.hta.lifecycle.arrears import list_measures_to_lift
from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from quotepart.core import menu
from quotepart.core.facts.deadlines import DEADLINE_SOURCES

__all__ = [
    "amendments",
    "arrears",
    "claims",
    "contracts",
    "events",
    "letters",
    "life",
    "quality",
    "tariffs",
]

DEADLINE_SOURCES.extend((list_contract_deadlines, list_measures_to_lift))

_section = menu.section(_("HTA access contracts"), "hta", "metering")
_section.add(_("Contracts"), "contract", "hta_contract_changelist")
_section.add(_("Amendments"), "edit_document", "hta_amendment_changelist")
_section.add(_("Load curves"), "monitoring", "metering_point_changelist")
_section.add(_("Outages"), "power_off", "hta_outage_changelist")
_section.add(_("Claims"), "gavel", "hta_claim_changelist")
_section.add(_("Letters"), "mail", "hta_letter_changelist")
_section.add(_("Reactive readings"), "electric_meter", "hta_reactivereading_changelist")
_section.add(_("Backups and options"), "add_circle", "hta_supplement_changelist")
_section.add(_("Tariffs"), "sell", "hta_tariff_changelist")
