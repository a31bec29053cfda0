"""This module computes late interest (art. 8.2.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import ZERO, round_to_unit


class Stretch(NamedTuple):
    """A stretch is a run of days on which the same sum was late, both ends included."""

    first: date
    last: date
    base: Decimal

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Debt:
    total: Decimal
    # The discount includes its tax. Whoever pays late no longer earns it.
    discount: Decimal
    currency: str
    due_on: date
    # Each entry is a day on which some was paid, and how much.
    paid: Sequence[tuple[date, Decimal]]

    def stretches(self, until: date) -> Iterator[Stretch]:
        """Yield the stretches from the day after the due date.

        A payment's day still bears interest.
        """
        first = self.due_on + timedelta(1)
        for last in sorted({until, *(day for day, _amount in self.paid if day < until)}):
            unpaid = self.total - sum((amount for day, amount in self.paid if day < first), ZERO)
            if last >= first:
                if unpaid > 0:
                    yield Stretch(first, last, unpaid + self.discount)
                first = last + timedelta(1)

    def accrued(self, until: date, yearly_percent: Decimal) -> Decimal:
        days = sum((each.base * each.days for each in self.stretches(until)), ZERO)
        return round_to_unit(Fraction(days * yearly_percent) / 100 / 365, self.currency)

    def penalty(self, until: date, yearly_percent: Decimal, minimum: Decimal) -> Decimal:
        """Return all the interest owed by that day.

        The minimum applies once, to the whole delay.
        """
        if next(self.stretches(until), None) is None:
            return ZERO
        return max(minimum, self.accrued(until, yearly_percent))
