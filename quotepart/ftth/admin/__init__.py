"""This package holds the FTTH pages and registers their menu and their deadlines."""

from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.facts.deadlines import DEADLINE_SOURCES
from quotepart.ftth.admin import (
    availability,
    engagements,
    indexation,
    network,
    offers,
    orders,
    prices,
)
from quotepart.ftth.deadlines import list_restitution_deadlines

__all__ = ["availability", "engagements", "indexation", "network", "offers", "orders", "prices"]

DEADLINE_SOURCES.append(list_restitution_deadlines)

_section = menu.section(_("Fibre (FTTH)"), "ftth")
_section.add(_("Zones"), "map", "ftth_zone_changelist")
_section.add(_("Engagements"), "handshake", "ftth_engagement_changelist")
_section.add(_("Simulator"), "calculate", "ftth_engagement_simulator")
_section.add(_("PMs"), "hub", "ftth_pm_changelist")
_section.add(_("Sites"), "home_work", "ftth_site_changelist")
_section.add(_("Lines"), "cable", "ftth_line_changelist")
_section.add(_("NRO-PM links"), "lan", "ftth_link_changelist")
_section.add(_("Services"), "build", "ftth_service_changelist")
_section.add(_("Offers"), "description", "ftth_offer_changelist")
_section.add(_("Prices and indices"), "sell", "ftth_price_grids")
