"""Low voltage: the power that a protection makes available, and who holds it on the 1st."""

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
    if protection != FUSE:
        return Decimal(1)
    return Decimal("1.5") if rating_a < _SMALL_FUSE_A else Decimal("1.25")


def protected_kva(protection: str, rating_a: Decimal, wiring: str) -> Decimal:
    return round_half_up(_VOLTS[wiring] * rating_a * fuse_factor(protection, rating_a) / 1000, 1)


class Holding(NamedTuple):
    """A point that one supplier holds in one band, from a day until another."""

    reference: str
    address: str
    start: date
    stop: date


class Roll:
    """Counts any month's points without walking through them."""

    def __init__(self, holdings: Sequence[Holding]) -> None:
        self._holdings = holdings
        self._starts = sorted(each.start for each in holdings)
        self._stops = sorted(each.stop for each in holdings)

    def count(self, day: date) -> int:
        return bisect_right(self._starts, day) - bisect_right(self._stops, day)

    def held(self, day: date) -> Iterator[Holding]:
        return (each for each in self._holdings if each.start <= day < each.stop)
