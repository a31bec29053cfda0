"""This module adds up the lines of documents by month of issue, activity and kind."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import IO, Any

from django.utils.translation import gettext as _

from quotepart.billing.models import Line
from quotepart.core.db.sums import ExactSum
from quotepart.core.fields import FIRST_YEAR, LAST_YEAR
from quotepart.core.money import ZERO, round_to_unit
from quotepart.core.output.exports import ExportError
from quotepart.core.output.spreadsheets import write_csv
from quotepart.payments.accounting.headings import Heading, Row, find_heading

COLUMNS = ("month", "activity", "kind", "currency", "net")


def sum_lines(first_year: int, last_year: int) -> dict[tuple[date, Heading, str], Decimal]:
    """Return the amounts before tax by month, heading and currency."""
    span = date(first_year, 1, 1), date(last_year, 12, 31)
    # SQLite would call Python to find each line's month, so the database only groups by day.
    daily = (
        Line.objects.filter(document__issued_on__range=span)
        .values_list("document__issued_on", "kind", "document__layout", "document__currency")
        .annotate(whole=ExactSum("amount"))
        .order_by()
    )
    heading_of = cache(find_heading)
    sums: dict[tuple[date, Heading, str], Decimal] = defaultdict(Decimal)
    for day, kind, layout, currency, amount in daily:
        sums[day.replace(day=1), heading_of(kind, layout), currency] += amount
    return sums


def compare_years(year: int, currency: str) -> dict[date, list[Row]]:
    """Return each month's rows, with the year's amount and then that of the year before."""
    sums = sum_lines(year - 1, year)
    listed = {(month.month, heading) for month, heading, code in sums if code == currency}
    months: dict[date, list[Row]] = {date(year, number, 1): [] for number in range(1, 13)}
    for number, heading in sorted(listed):
        now, before = (
            sums.get((date(each, number, 1), heading, currency), ZERO) for each in (year, year - 1)
        )
        months[date(year, number, 1)].append(Row(heading, (now, before)))
    return months


def write_revenue(out: IO[str], options: Mapping[str, Any]) -> list[str]:
    """Write a year's sums as CSV, for every kind and currency. Warn if there is none."""
    text = str(options.get("year") or "")
    if not (len(text) == 4 and text.isdecimal() and FIRST_YEAR <= int(text) <= LAST_YEAR):
        raise ExportError(_("Give --year, such as 2026."))
    rows = sorted(
        (f"{month:%Y-%m}", heading.activity, heading.kind, currency, round_to_unit(net, currency))
        for (month, heading, currency), net in sum_lines(int(text), int(text)).items()
    )
    write_csv(COLUMNS, rows, out)
    return [] if rows else [_("No document was issued in {year}.").format(year=text)]
