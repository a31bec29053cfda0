"""This module fills a curve's gaps by the contract's method (3.2.1.2)."""

from collections.abc import Iterable

import numpy as np

from quotepart.contracts.metering.rules.clock import DAY, SLOT, offsets
from quotepart.contracts.metering.rules.curve import GAP, Curve, Origin, runs

MAX_INTERPOLATED = 6
_WEEK = 7 * DAY // SLOT


def fill_gaps(
    measured: Curve,
    manual: Iterable[tuple[range, int]] = (),
    outages: Iterable[range] = (),
    *,
    known_before: bool = False,
    known_after: bool = False,
) -> Curve:
    """Return the curve with its manual values applied and its gaps filled where possible.

    A gap is zero during an outage. Otherwise it is interpolated if it lasts an hour at most, or
    else copied from the week before. That is only done between known points: `known_before` and
    `known_after` say whether some lie outside this part of the curve.
    """
    curve = Curve(measured.start, measured.watts.copy(), measured.origins.copy())
    for slots, watts in manual:
        curve.watts[curve.positions(slots)] = watts
        curve.origins[curve.positions(slots)] = Origin.MANUAL

    was_gap = curve.watts == GAP
    awaits_last_week = np.zeros_like(was_gap)
    for first, stop in runs(was_gap):
        has_left, has_right = first > 0, stop < len(was_gap)
        if has_left and has_right and stop - first <= MAX_INTERPOLATED:
            _interpolate(curve, first, stop)
        elif (has_left or known_before) and (has_right or known_after):
            awaits_last_week[first:stop] = True
    for slots in outages:
        inside = curve.positions(slots)
        curve.watts[inside][was_gap[inside]] = 0
        curve.origins[inside][was_gap[inside]] = Origin.OUTAGE
        awaits_last_week[inside] = False

    targets = np.flatnonzero(awaits_last_week)
    # Take the same time on the wall clock, which is not 168 hours earlier across a clock change.
    now = (curve.start + targets) * SLOT
    sources = targets - _WEEK + (offsets(now) - offsets(now - 7 * DAY)) // SLOT
    usable = (sources >= 0) & np.isin(
        curve.origins[np.maximum(sources, 0)], (Origin.MEASURED, Origin.INTERPOLATED)
    )
    curve.watts[targets[usable]] = curve.watts[sources[usable]]
    curve.origins[targets[usable]] = Origin.PREVIOUS_WEEK
    return curve


def _interpolate(curve: Curve, first: int, stop: int) -> None:
    steps = stop - first + 1
    taken = np.arange(1, steps)
    weighted = curve.watts[first - 1] * (steps - taken) + curve.watts[stop] * taken
    curve.watts[first:stop] = (2 * weighted + steps) // (2 * steps)
    curve.origins[first:stop] = Origin.INTERPOLATED
