"""The amounts of article 26 of the ordinance of 19 July 2001, and their indexation."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import round_half_up

FIRST_MONTH = date(2001, 1, 1)
COEFFICIENT_PLACES = 6


class Band(NamedTuple):
    from_kva: Decimal | None
    to_kva: Decimal | None
    # A month, in 2001.
    euros: Decimal


def _band(from_kva: str, to_kva: str, euros: str) -> Band:
    lower, upper = (Decimal(kva) if kva else None for kva in (from_kva, to_kva))
    return Band(lower, upper, Decimal(euros))


BANDS = (
    _band("", "1.44", "0"),
    _band("1.44", "6", "0.60"),
    _band("6.01", "9.6", "0.96"),
    _band("9.61", "13", "1.20"),
    _band("13.01", "18", "1.80"),
    _band("18.01", "36", "2.40"),
    _band("36.01", "56", "4.80"),
    _band("56", "", "7.80"),
)
HIGH_VOLTAGE_EUROS_PER_KVA = Decimal("0.67")


def band_of(power_kva: Decimal) -> Band:
    """Each band includes its upper limit, but for the free one."""
    free, *paying = BANDS
    if free.to_kva and power_kva < free.to_kva:
        return free
    return next(band for band in paying if band.to_kva is None or power_kva <= band.to_kva)


def indexed(euros: Decimal, coefficient: Decimal) -> Decimal:
    return round_half_up(euros * coefficient, 2)


def coefficient_of(july_index: Decimal, average_of_2001: Decimal) -> Decimal:
    """The consumer price index of the previous July, over its average in 2001."""
    return round_half_up(Fraction(july_index) / Fraction(average_of_2001), COEFFICIENT_PLACES)
