"""This package holds the gas pages and adds them to the menu."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import menu
from quotepart.contracts.gas.admin import contracts, tariffs

__all__ = ["contracts", "tariffs"]

_section = menu.section(_("Gas"), "gas")
_section.add(_("Contracts"), "contract", "gas_contract_changelist")
_section.add(_("Readings"), "gas_meter", "gas_reading_changelist")
_section.add(_("Simulator"), "calculate", "gas_contract_simulator")
_section.add(_("Tariffs"), "sell", "gas_tariff_changelist")
