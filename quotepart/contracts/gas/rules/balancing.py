"""This module computes the load-balancing rate (tariff É) from twelve months of consumption."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import round_half_up
from quotepart.core.periods import add_months, days_in

WINTER_MONTHS = (11, 12, 1, 2, 3)
# These two tariff codes have their own rule for the winter peak.
ON_PEAK_DAY, INTERRUPTIBLE = "4", "5"


class Use(NamedTuple):
    """A use is what a customer consumed in one month."""

    month: date
    volume_m3: Decimal
    peak_day_m3: Decimal | None = None

    @property
    def is_winter(self) -> bool:
        return self.month.month in WINTER_MONTHS

    @property
    def has_impossible_peak(self) -> bool:
        """This is true if a winter month's peak is below its average day, rounding aside."""
        peak = self.peak_day_m3
        return self.is_winter and peak is not None and peak < self.volume_m3 // days_in(self.month)


class NoPeakDayError(Exception):
    """A winter month lacks the highest day that tariff 4 needs."""

    def __init__(self, month: date) -> None:
        super().__init__(month)
        self.month = month


def list_rate_months(month: date) -> list[date]:
    """Return the twelve months that end with this one, oldest first."""
    return [add_months(month, back) for back in range(-11, 1)]


def daily_m3(uses: Sequence[Use]) -> Fraction:
    """Return the average volume a day over these months."""
    return Fraction(sum(use.volume_m3 for use in uses)) / sum(days_in(use.month) for use in uses)


@dataclass(frozen=True)
class Profile:
    """A profile holds the figures that set a customer's balancing rate.

    `a` is the year's average, `b` the winter's average and `c` the winter's peak, in m³ a day.
    """

    uses: Sequence[Use]
    a: Fraction
    b: Fraction
    c: Fraction
    multiplier: Fraction

    @property
    def days(self) -> int:
        return sum(days_in(use.month) for use in self.uses)

    def rate_cents(self, peak_cents: Decimal, winter_cents: Decimal) -> Decimal:
        """Return the rate in cents per m³. It may be negative, and is zero without any volume."""
        if not self.a:
            return Decimal(0)
        peak = Fraction(peak_cents) * (self.c * self.multiplier - self.b)
        winter = Fraction(winter_cents) * (self.b - self.a)
        return round_half_up((peak + winter) / (self.a * self.days), 3)


def compute_profile(uses: Sequence[Use], tariff: str, *, daily_readings: bool) -> Profile:
    """Return the profile of twelve months.

    Without daily readings, the peak is multiplied by 2.1 − 1.1 × A/C, and by at least 1.
    """
    winter = [use for use in uses if use.is_winter]
    a = daily_m3(uses)
    c = _winter_peak(winter, tariff) if a else Fraction(0)
    multiplier = Fraction(1)
    if c and not daily_readings:
        multiplier = max(multiplier, Fraction("2.1") - Fraction("1.1") * a / c)
    return Profile(uses, a, daily_m3(winter), c, multiplier)


def _winter_peak(winter: Sequence[Use], tariff: str) -> Fraction:
    """Return C: zero on tariff 5, the highest day on tariff 4, else the top monthly average."""
    if tariff == INTERRUPTIBLE:
        return Fraction(0)
    if tariff != ON_PEAK_DAY:
        return max(daily_m3([use]) for use in winter)
    for use in winter:
        if use.peak_day_m3 is None and use.volume_m3:
            raise NoPeakDayError(use.month)
    return max(Fraction(use.peak_day_m3 or 0) for use in winter)
