"""This module schedules monthly fees (§1.1, §2, §4.1).

They are billed in advance, and are due on the 1st or on the first day of service.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.periods import days_in, months_from, next_month
from quotepart.ftth.rules.offer import unit_price

# A span holds the first day of service, and the first day no longer covered.
Span = tuple[date, date]


class Instalment(NamedTuple):
    """An instalment is one month's fee: its due date, and the number of days billed."""

    due_on: date
    days: int

    @property
    def days_in_month(self) -> int:
        return days_in(self.due_on)

    def price(self, monthly: Decimal) -> Decimal:
        """Return the monthly price prorated by day, and rounded for a single line."""
        return unit_price(Fraction(monthly) * self.days / self.days_in_month)


def instalment_of(span: Span, month: date, whole_months: bool) -> Instalment | None:
    """Return what a span owes for that month, or None if it covers no day of it."""
    following = next_month(month)
    first, end = max(span[0], month), min(span[1], following)
    if first >= end:
        return None
    return Instalment(first, (following - month).days if whole_months else (end - first).days)


def instalments(
    spans: Iterable[Span], first: date, last: date, whole_months: bool
) -> Iterator[tuple[Instalment, int]]:
    """Yield the instalments due from `first` to `last`, each with how many spans owe it.

    Only a span's first and last months can be partial, so the others are counted, not listed.
    """
    found: Counter[Instalment] = Counter()
    joining: Counter[date] = Counter()
    for span, count in Counter(spans).items():
        opening = span[0].replace(day=1)
        closing = span[1].replace(day=1) if span[1] <= next_month(last) else date.max
        for month in {opening, closing} - {date.max}:
            if instalment := instalment_of(span, month, whole_months):
                found[instalment] += count
        if opening < closing:
            joining[next_month(opening)] += count
            joining[closing] -= count
    running = 0
    for month in months_from(min(joining, default=date.max), last):
        running += joining[month]
        if running:
            found[Instalment(month, days_in(month))] += running
    return (item for item in sorted(found.items()) if first <= item[0].due_on <= last)
