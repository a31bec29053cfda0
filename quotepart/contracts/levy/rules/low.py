"""This module gives a low-voltage point's power, and counts the points that a supplier holds."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from quotepart.core.money import round_half_up

FUSE = "fuse"
_ROOT_3 = Decimal(3).sqrt()
_VOLTS = {"1x230": Decimal(230), "3x230": 230 * _ROOT_3, "3x400": 400 * _ROOT_3}
_SMALL_FUSE_A = 16


def fuse_factor(protection: str, rating_a: Decimal) -> Decimal:
    """Return the factor on a rating: 1.5 for fuses under 16 A, 1.25 for other fuses, else 1."""
    if protection != FUSE:
        return Decimal(1)
    return Decimal("1.5") if rating_a < _SMALL_FUSE_A else Decimal("1.25")


def protected_kva(protection: str, rating_a: Decimal, wiring: str) -> Decimal:
    """Return the power that fuses or a circuit breaker make available, to one decimal."""
    return round_half_up(_VOLTS[wiring] * rating_a * fuse_factor(protection, rating_a) / 1000, 1)


class Holding(NamedTuple):
    """One supplier holds this point in one band, from `start` until the day before `stop`."""

    reference: str
    address: str
    start: date
    stop: date


class HoldingCounter:
    """A roll counts the points held on any day by bisection, without going through them all."""

    def __init__(self, holdings: Sequence[Holding]) -> None:
        self._holdings = holdings
        self._starts = sorted(each.start for each in holdings)
        self._stops = sorted(each.stop for each in holdings)

    def count(self, day: date) -> int:
        return bisect_right(self._starts, day) - bisect_right(self._stops, day)

    def list_held(self, day: date) -> Iterator[Holding]:
        return (each for each in self._holdings if each.start <= day < each.stop)
