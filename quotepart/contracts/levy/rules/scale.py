"""This module holds and indexes the amounts of article 26 of the ordinance of 19 July 2001."""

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
    # This is the monthly amount in 2001, before indexation.
    euros: Decimal


def _build_band(from_kva: str, to_kva: str, euros: str) -> Band:
    lower, upper = (Decimal(kva) if kva else None for kva in (from_kva, to_kva))
    return Band(lower, upper, Decimal(euros))


BANDS = (
    _build_band("", "1.44", "0"),
    _build_band("1.44", "6", "0.60"),
    _build_band("6.01", "9.6", "0.96"),
    _build_band("9.61", "13", "1.20"),
    _build_band("13.01", "18", "1.80"),
    _build_band("18.01", "36", "2.40"),
    _build_band("36.01", "56", "4.80"),
    _build_band("56", "", "7.80"),
)
HIGH_VOLTAGE_EUROS_PER_KVA = Decimal("0.67")


def band_of(power_kva: Decimal) -> Band:
    """Return the band of a power. Each band includes its upper limit, except the free one."""
    free, *paying = BANDS
    if free.to_kva and power_kva < free.to_kva:
        return free
    return next(band for band in paying if band.to_kva is None or power_kva <= band.to_kva)


def indexed(euros: Decimal, coefficient: Decimal) -> Decimal:
    """Return an amount of 2001 multiplied by a year's coefficient, rounded to the cent."""
    return round_half_up(euros * coefficient, 2)


def coefficient_of(july_index: Decimal, average_of_2001: Decimal) -> Decimal:
    """Return the consumer price index of the previous July, divided by its average in 2001."""
    return round_half_up(Fraction(july_index) / Fraction(average_of_2001), COEFFICIENT_PLACES)
