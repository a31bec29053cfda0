"""This package holds the facts that FTTH access is billed from."""

from quotepart.ftth.models.availability import PmAvailability, SiteAvailability
from quotepart.ftth.models.engagements import Engagement
from quotepart.ftth.models.lines import Line, LineChange
from quotepart.ftth.models.links import Link
from quotepart.ftth.models.network import Pm, PmChange, Site, SiteChange, Zone
from quotepart.ftth.models.offers import Offer
from quotepart.ftth.models.prices import Indexation, IndexValue, Price
from quotepart.ftth.models.services import Service, ServiceShare

__all__ = [
    "Engagement",
    "IndexValue",
    "Indexation",
    "Line",
    "LineChange",
    "Link",
    "Offer",
    "Pm",
    "PmAvailability",
    "PmChange",
    "Price",
    "Service",
    "ServiceShare",
    "Site",
    "SiteAvailability",
    "SiteChange",
    "Zone",
]
