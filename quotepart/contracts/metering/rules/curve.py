"""This module holds the load curve: whole watts for each 10 minutes, and each value's origin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import Self

import numpy as np

from quotepart.contracts.metering.rules.clock import SLOT, SLOTS_PER_HOUR, Flags, Integers

GAP = -1


class Origin(IntEnum):
    """A value comes from one of these sources, listed from the most reliable to the least."""

    MEASURED = 0
    MANUAL = 1
    OUTAGE = 2
    INTERPOLATED = 3
    PREVIOUS_WEEK = 4
    MISSING = 5


@dataclass(frozen=True)
class Curve:
    """A curve has a power and an origin for each slot from `start`. A missing power is `GAP`."""

    start: int
    watts: Integers
    origins: Integers

    @classmethod
    def measured(cls, start: int, watts: Integers) -> Self:
        """Build a curve whose values were all measured, apart from its gaps."""
        return cls(start, watts, np.where(watts == GAP, Origin.MISSING, Origin.MEASURED))

    @classmethod
    def added(cls, curves: Sequence[Self]) -> Self:
        """Add up curves of the same slots, since grouped points are billed on their sum (7.1.5)."""
        origins = np.max([curve.origins for curve in curves], axis=0)
        total = np.sum([curve.watts for curve in curves], axis=0)
        return cls(curves[0].start, np.where(origins == Origin.MISSING, GAP, total), origins)

    @classmethod
    def joined(cls, curves: Sequence[Self]) -> Self:
        """Join curves that follow each other, end to end."""
        watts = np.concatenate([curve.watts for curve in curves])
        return cls(curves[0].start, watts, np.concatenate([curve.origins for curve in curves]))

    @property
    def slots(self) -> range:
        return range(self.start, self.start + len(self.watts))

    @property
    def is_complete(self) -> bool:
        return bool((self.watts != GAP).all())

    def positions(self, slots: range) -> slice:
        """Return the slice of the arrays that holds these slots."""
        return slice(max(0, slots.start - self.start), max(0, slots.stop - self.start))

    def part(self, slots: range) -> Self:
        inside = self.positions(slots)
        return type(self)(slots.start, self.watts[inside], self.origins[inside])

    def scaled(self, factor: Fraction) -> Self:
        """Multiply each value by a factor, and round it to a whole watt, halves up (3.2.1.1)."""
        watts = (2 * factor.numerator * self.watts + factor.denominator) // (2 * factor.denominator)
        return type(self)(self.start, np.where(self.watts == GAP, GAP, watts), self.origins)

    def stretches(self) -> Iterator[tuple[range, Origin]]:
        """Return each run of slots that were not measured, with its origin, in time order."""
        found = [
            (range(self.start + first, self.start + stop), Origin(origin))
            for origin in set(self.origins[self.origins != Origin.MEASURED].tolist())
            for first, stop in runs(self.origins == origin)
        ]
        return iter(sorted(found, key=lambda stretch: stretch[0].start))


def runs(flags: Flags) -> list[tuple[int, int]]:
    """Return where each run of true values starts and stops."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def kilowatt_hours(watts: Integers) -> Fraction:
    return Fraction(int(watts[watts != GAP].sum()), 1000 * SLOTS_PER_HOUR)


def resample(starts: Integers, ends: Integers, milliwatts: Integers) -> Curve:
    """Build a curve from the time-weighted mean of the readings in each slot.

    A slot that is only partly covered is a gap. The readings must be in order and not overlap.
    """
    first, stop = int(starts[0]) // SLOT, -(-int(ends[-1]) // SLOT)
    edges = np.arange(first, stop + 1, dtype=np.int64) * SLOT
    reading = np.maximum(np.searchsorted(starts, edges, side="right") - 1, 0)
    seconds = ends - starts
    elapsed = np.clip(edges - starts[reading], 0, seconds[reading])

    def per_slot(rate: Integers) -> Integers:
        # A running sum may wrap around, but the difference over one slot stays exact.
        before = np.cumsum(rate * seconds) - rate * seconds
        return np.diff(before[reading] + rate[reading] * elapsed)

    watts = (per_slot(milliwatts) + 500 * SLOT) // (1000 * SLOT)
    return Curve.measured(first, np.where(per_slot(np.ones_like(seconds)) == SLOT, watts, GAP))
