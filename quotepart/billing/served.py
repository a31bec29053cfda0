"""This module gives the days that a monthly amount pays for."""

from datetime import date, timedelta

from quotepart.core.periods import next_month


def served_in(month: date, start: date = date.min, stop: date | None = None) -> tuple[date, date]:
    """Return the first and the last day of service in a month, for `Owed.served`.

    The service begins on `start`, and `stop` is the first day that it no longer covers.
    """
    first, following = max(month.replace(day=1), start), next_month(month)
    return first, max(first, min(following, stop or following) - timedelta(1))
