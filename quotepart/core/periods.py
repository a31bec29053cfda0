"""Calendar arithmetic."""

from collections.abc import Iterator
from datetime import date

from dateutil.relativedelta import relativedelta

from quotepart.core.calendars import Calendar


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    return day + relativedelta(months=months)


def full_months(start: date, end: date) -> int:
    """Whole months elapsed. 31 January to 28 February is one, in a common year."""
    elapsed = relativedelta(end, start)
    return elapsed.years * 12 + elapsed.months


def calendar_months(start: date, end: date) -> int:
    """The plain difference of months, whatever the days: March to June is 3."""
    return (end.year - start.year) * 12 + end.month - start.month


def next_month(day: date) -> date:
    """The 1st of the month after."""
    return date(day.year + day.month // 12, day.month % 12 + 1, 1)


def first_from(day: date) -> date:
    """The first 1st of a month that is on that day or later."""
    return day if day.day == 1 else next_month(day)


def days_in(month: date) -> int:
    return (next_month(month) - month.replace(day=1)).days


def months_from(first: date, last: date) -> Iterator[date]:
    """The 1st of each month, from that of `first` to that of `last`."""
    month = first.replace(day=1)
    while month <= last:
        yield month
        month = next_month(month)


def add_working_days(day: date, count: int) -> date:
    """Monday to Friday, less France's public holidays. A negative count goes back."""
    return Calendar("FR").add_working_days(day, count)
