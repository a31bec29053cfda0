"""This package holds the facts that the levy is billed from."""

from quotepart.contracts.levy.models.points import Point, PointChange, Supply
from quotepart.contracts.levy.models.powers import Announcement, Peak
from quotepart.contracts.levy.models.years import Year

__all__ = ["Announcement", "Peak", "Point", "PointChange", "Supply", "Year"]
