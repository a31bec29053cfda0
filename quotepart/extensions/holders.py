"""This module says who holds a connection, and from when until when."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from django.utils.translation import gettext as _

from quotepart.billing.models import Party
from quotepart.core.french import short_day
from quotepart.core.timelines import Timeline
from quotepart.extensions.models import Connection


@dataclass(frozen=True)
class Holding:
    """A holding is the time during which a connection has one party."""

    party: Party
    # The first holder has no first day, and the latest has no last day.
    first_day: date | None
    last_day: date | None

    def describe(self) -> str:
        """Return the days of this holding in words, or nothing if it is the only one."""
        first, last = (short_day(day) if day else "" for day in (self.first_day, self.last_day))
        if first and last:
            return _("Holder from {first} to {last}").format(first=first, last=last)
        if first:
            return _("Holder from {first}").format(first=first)
        return _("Holder until {last}").format(last=last) if last else ""


def list_holdings(timeline: Timeline[Connection]) -> list[Holding]:
    """Return a connection's holdings, earliest first."""
    holdings = []
    for party, group in groupby(timeline.spans(), lambda span: span.version.party):
        spans = list(group)
        start, stop = spans[0].start, spans[-1].stop
        first_day = None if start == date.min else start
        last_day = None if stop == date.max else stop - timedelta(1)
        holdings.append(Holding(party, first_day, last_day))
    return holdings


def find_holding(timeline: Timeline[Connection], day: date) -> Holding:
    return next(each for each in list_holdings(timeline) if day <= (each.last_day or date.max))
