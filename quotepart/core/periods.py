"""Calendar arithmetic."""

from datetime import date

from dateutil.relativedelta import relativedelta


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    return day + relativedelta(months=months)


def full_months(start: date, end: date) -> int:
    """Whole months elapsed. 31 January to 28 February is one, in a common year."""
    elapsed = relativedelta(end, start)
    return elapsed.years * 12 + elapsed.months
