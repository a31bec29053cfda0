"""This module does arithmetic on days and months."""

from collections.abc import Iterator
from datetime import date

from dateutil.relativedelta import relativedelta

from quotepart.core.calendars import Calendar
from quotepart.core.territories import DEFAULT_TERRITORY


def add_months(day: date, months: int) -> date:
    """Return the same day that many months later, or that month's last day if it is shorter."""
    return day + relativedelta(months=months)


def full_months(start: date, end: date) -> int:
    """Count the whole months elapsed. 31 January to 28 February is one, in a common year."""
    elapsed = relativedelta(end, start)
    return elapsed.years * 12 + elapsed.months


def calendar_months(start: date, end: date) -> int:
    """Return the difference in months, whatever the days: March to June is 3."""
    return (end.year - start.year) * 12 + end.month - start.month


def next_month(day: date) -> date:
    """Return the first day of the following month."""
    return date(day.year + day.month // 12, day.month % 12 + 1, 1)


def first_from(day: date) -> date:
    """Return the day itself if it is the first of a month, or else the first of the next."""
    return day if day.day == 1 else next_month(day)


def days_in(month: date) -> int:
    return (next_month(month) - month.replace(day=1)).days


def months_from(first: date, last: date) -> Iterator[date]:
    """Yield the first day of each month, from the month of `first` to that of `last` included."""
    month = first.replace(day=1)
    while month <= last:
        yield month
        month = next_month(month)


def add_working_days(day: date, count: int) -> date:
    """Add days from Monday to Friday, skipping French holidays. A negative count goes back."""
    return Calendar(DEFAULT_TERRITORY.country).add_working_days(day, count)
