"""Monthly fees: in advance, due on the 1st or on the first day of service (§1.1, §2, §4.1)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.periods import months_from, next_month
from quotepart.ftth.rules.offer import unit_price

# The first day of service, and the first day no longer covered.
Span = tuple[date, date]


class Instalment(NamedTuple):
    due_on: date
    days: int

    @property
    def days_in_month(self) -> int:
        return (next_month(self.due_on) - self.due_on.replace(day=1)).days

    def price(self, monthly: Decimal) -> Decimal:
        """Prorated by day, for each line."""
        return unit_price(Fraction(monthly) * self.days / self.days_in_month)


def instalment_of(span: Span, month: date, whole_months: bool) -> Instalment | None:
    following = next_month(month)
    first, end = max(span[0], month), min(span[1], following)
    if first >= end:
        return None
    return Instalment(first, (following - month).days if whole_months else (end - first).days)


def instalments(
    spans: Iterable[Span], first: date, last: date, whole_months: bool
) -> Iterator[tuple[Instalment, int]]:
    """Those due from `first` to `last`, each with how many spans owe it.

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
            found[Instalment(month, (next_month(month) - month).days)] += running
    return (item for item in sorted(found.items()) if first <= item[0].due_on <= last)
