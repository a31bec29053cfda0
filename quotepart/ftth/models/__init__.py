"""This package holds the facts that FTTH access is billed from."""

from quotepart.ftth.models.engagements import Engagement
from quotepart.ftth.models.lines import Line
from quotepart.ftth.models.links import Link
from quotepart.ftth.models.network import Pm, Site, Zone
from quotepart.ftth.models.prices import Indexation, IndexValue, Price
from quotepart.ftth.models.services import Service, ServiceShare

__all__ = [
    "Engagement",
    "IndexValue",
    "Indexation",
    "Line",
    "Link",
    "Pm",
    "Price",
    "Service",
    "ServiceShare",
    "Site",
    "Zone",
]
