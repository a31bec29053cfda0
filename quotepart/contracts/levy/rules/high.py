"""High voltage: the power that is billed, and the announcement that would have cost least."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import ZERO, round_half_up
from quotepart.core.periods import calendar_months

CAP_KVA = Decimal(5000)
OVERRUN_FACTOR = Decimal("1.2")
MEMORY_MONTHS = 36
_HABIT_MONTHS = 12

# By the 1st of their month.
Peaks = Mapping[date, Decimal]


def apparent_kva(peak_kw: Decimal, cos_phi: Decimal) -> Decimal:
    return round_half_up(Fraction(peak_kw) / Fraction(cos_phi), 0)


@dataclass(frozen=True)
class Billed:
    announced_kva: Decimal
    peak_kva: Decimal | None
    # The highest peak of 36 months, in a month of overrun only.
    record_kva: Decimal | None

    @property
    def uncapped_kva(self) -> Decimal:
        return self.announced_kva if self.record_kva is None else OVERRUN_FACTOR * self.record_kva

    @property
    def kva(self) -> Decimal:
        return min(self.uncapped_kva, CAP_KVA)

    def amount(self, euros_per_kva: Decimal) -> Decimal:
        return round_half_up(self.kva * euros_per_kva, 2)


def remembered(peaks: Peaks, month: date) -> Peaks:
    """Those of that month and the 35 before."""
    return {
        each: kva
        for each, kva in peaks.items()
        if 0 <= calendar_months(each, month) < MEMORY_MONTHS
    }


def billed(announced_kva: Decimal, peaks: Peaks, month: date) -> Billed:
    peak = peaks.get(month)
    is_overrun = peak is not None and peak > announced_kva
    return Billed(
        announced_kva, peak, max(remembered(peaks, month).values()) if is_overrun else None
    )


def usually_has_peak(peaks: Peaks, month: date, starts_on: date) -> bool:
    """In most of the twelve months before, or of its life if that is shorter."""
    lived = min(_HABIT_MONTHS, calendar_months(starts_on, month))
    return 2 * sum(0 < calendar_months(each, month) <= lived for each in peaks) > lived


@dataclass(frozen=True)
class Trial:
    """What one announced power would have cost over the months studied."""

    kva: Decimal
    cost: Decimal
    overruns: int


@dataclass(frozen=True)
class Advice:
    months: list[date]
    current: Trial
    best: Trial

    @property
    def saving(self) -> Decimal:
        return self.current.cost - self.best.cost


def advise(peaks: Peaks, announced_kva: Decimal, euros_per_kva: Decimal) -> Advice:
    """Between two peaks the cost only rises with the power, so the best power is a peak.

    A tie keeps the current power, or else goes to the highest, which risks least.
    """
    months = sorted(peaks)[-MEMORY_MONTHS:]
    records = {month: max(remembered(peaks, month).values()) for month in months}

    def trial(kva: Decimal) -> Trial:
        bills = [
            Billed(kva, peaks[month], records[month] if peaks[month] > kva else None)
            for month in months
        ]
        return Trial(
            kva,
            sum((each.amount(euros_per_kva) for each in bills), ZERO),
            sum(each.record_kva is not None for each in bills),
        )

    current = trial(announced_kva)
    candidates = sorted({peaks[month] or Decimal(1) for month in months}, reverse=True)
    best = min((current, *map(trial, candidates)), key=lambda each: each.cost)
    return Advice(months, current, best)
