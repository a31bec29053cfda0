"""This module splits an amount at a closing day, by the days that it pays for."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from quotepart.core.money import round_to_unit


class Split(NamedTuple):
    # This part was served on or before the closing day, and the other after it.
    earned: Fraction
    deferred: Fraction


def split_at(day: date, amount: Decimal, first: date, last: date) -> Split:
    """Spread the amount evenly from `first` to `last` included, and cut it at the end of `day`."""
    days = (last - first).days + 1
    elapsed = min(max((day - first).days + 1, 0), days)
    daily = Fraction(amount) / days
    return Split(daily * elapsed, daily * (days - elapsed))


def round_parts(parts: Iterable[Fraction], currency: str) -> Iterator[Decimal]:
    """Round the running total, so that the rounded parts add up to the rounded whole."""
    totals = (round_to_unit(total, currency) for total in accumulate(parts, initial=Fraction(0)))
    return (after - before for before, after in pairwise(totals))
