from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.admin import contracts, events, tariffs
from quotepart.core import menu

__all__ = ["contracts", "events", "tariffs"]

_section = menu.section(_("HTA access contracts"))
_section.add(_("Contracts"), "contract", "hta_contract_changelist")
_section.add(_("Load curves"), "monitoring", "metering_point_changelist")
_section.add(_("Outages"), "power_off", "hta_outage_changelist")
_section.add(_("Reactive readings"), "electric_meter", "hta_reactivereading_changelist")
_section.add(_("Backups and options"), "add_circle", "hta_supplement_changelist")
_section.add(_("Tariffs"), "sell", "hta_tariff_changelist")
