"""This module gives the days of a financial year, which is named after the year of its start."""

from datetime import date, timedelta

from quotepart.billing.models import Issuer


def read_first_month() -> int:
    return Issuer.objects.values_list("year_starts_in", flat=True).first() or 1


def find_days(year: int) -> tuple[date, date]:
    """Return the first and the last day of the financial year that starts in this year."""
    month = read_first_month()
    return date(year, month, 1), date(year + 1, month, 1) - timedelta(1)
