"""This module computes the power billed at high voltage, and the cheapest power to announce."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import ZERO, round_half_up
from quotepart.core.periods import calendar_months

CAP_KVA = Decimal(5000)
# The ordinance of 14 December 2006 brought in the cap and the exemption of traction on this day.
AMENDED_ON = date(2007, 1, 1)
OVERRUN_FACTOR = Decimal("1.2")
MEMORY_MONTHS = 36
_HABIT_MONTHS = 12

# Each peak is in kVA, and its key is the 1st of its month.
Peaks = Mapping[date, Decimal]


def apparent_kva(peak_kw: Decimal, cos_phi: Decimal) -> Decimal:
    return round_half_up(Fraction(peak_kw) / Fraction(cos_phi), 0)


@dataclass(frozen=True)
class BilledPower:
    """This is the power billed for one month, with the figures that it comes from."""

    announced_kva: Decimal
    peak_kva: Decimal | None
    # This is the highest peak of the last 36 months. It is None unless the month has an overrun.
    record_kva: Decimal | None

    @property
    def uncapped_kva(self) -> Decimal:
        return self.announced_kva if self.record_kva is None else OVERRUN_FACTOR * self.record_kva

    @property
    def is_capped(self) -> bool:
        return self.uncapped_kva > CAP_KVA

    @property
    def kva(self) -> Decimal:
        return min(self.uncapped_kva, CAP_KVA)

    def amount(self, euros_per_kva: Decimal) -> Decimal:
        return round_half_up(self.kva * euros_per_kva, 2)


def select_last_36_months(peaks: Peaks, month: date) -> Peaks:
    """Return the peaks of that month and of the 35 months before it."""
    return {
        each: kva
        for each, kva in peaks.items()
        if 0 <= calendar_months(each, month) < MEMORY_MONTHS
    }


def compute_billed_power(announced_kva: Decimal, peaks: Peaks, month: date) -> BilledPower:
    """Return the power to bill for a month.

    It is the announced power, unless the month's peak exceeds that. It is then 1.2 times the
    highest peak of 36 months. Either is capped at 5,000 kVA.
    """
    peak = peaks.get(month)
    is_overrun = peak is not None and peak > announced_kva
    return BilledPower(
        announced_kva,
        peak,
        max(select_last_36_months(peaks, month).values()) if is_overrun else None,
    )


def usually_has_peak(peaks: Peaks, month: date, starts_on: date) -> bool:
    """Tell whether most of the previous twelve months have a peak.

    For a newer point, only the months since its start count.
    """
    months_studied = min(_HABIT_MONTHS, calendar_months(starts_on, month))
    return (
        2 * sum(0 < calendar_months(each, month) <= months_studied for each in peaks)
        > months_studied
    )


@dataclass(frozen=True)
class Trial:
    """A trial is what one announced power would have cost over the months studied."""

    kva: Decimal
    cost: Decimal
    overruns: int


@dataclass(frozen=True)
class Advice:
    """Advice compares the current power with the one that would have cost least."""

    months: list[date]
    current: Trial
    best: Trial

    @property
    def saving(self) -> Decimal:
        return self.current.cost - self.best.cost


def advise(peaks: Peaks, announced_kva: Decimal, euros_per_kva: Decimal) -> Advice:
    """Find the announced power that would have cost least over the last 36 peaks.

    Between two peaks the cost only rises with the power, so only peaks are tried. A tie keeps the
    current power, or else goes to the highest, which is the least likely to be overrun.
    """
    months = sorted(peaks)[-MEMORY_MONTHS:]
    records = {month: max(select_last_36_months(peaks, month).values()) for month in months}

    def try_power(kva: Decimal) -> Trial:
        bills = [
            BilledPower(kva, peaks[month], records[month] if peaks[month] > kva else None)
            for month in months
        ]
        return Trial(
            kva,
            sum((each.amount(euros_per_kva) for each in bills), ZERO),
            sum(each.record_kva is not None for each in bills),
        )

    current = try_power(announced_kva)
    candidates = sorted({peaks[month] or Decimal(1) for month in months}, reverse=True)
    best = min((current, *map(try_power, candidates)), key=lambda each: each.cost)
    return Advice(months, current, best)
