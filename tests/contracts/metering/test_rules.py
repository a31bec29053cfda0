from datetime import date, datetime
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.contracts.metering.chart import View, build_curve_chart
from quotepart.contracts.metering.rules import clock
from quotepart.contracts.metering.rules.curve import GAP, Curve, Origin, resample
from quotepart.contracts.metering.rules.gaps import fill_gaps

WEEK = 7 * 144
START = clock.slot_of(date(2026, 1, 5))


def curve(*watts, start=START):
    return Curve.measured(start, np.array(watts))


@pytest.mark.parametrize(
    ("day", "points"), [("2026-03-29", 138), ("2026-06-01", 144), ("2026-10-25", 150)]
)
def test_a_days_length(day, points):
    view = View("day", date.fromisoformat(day))
    slots = range(clock.slot_of(view.first), clock.slot_of(view.stop))
    assert len(slots) == points
    assert len(set(clock.local_seconds(slots) // clock.DAY)) == 1


readings = st.lists(
    st.tuples(
        st.sampled_from([0, 0, 0, 5]), st.sampled_from([1, 5, 10, 15, 30]), st.integers(0, 10**11)
    ),
    min_size=1,
    max_size=12,
)


@given(readings)
def test_resampling_agrees_with_going_minute_by_minute(readings):
    minutes, starts, ends = [], [], []
    for pause, length, milliwatts in readings:
        minutes += [None] * pause
        starts.append(60 * len(minutes))
        minutes += [milliwatts] * length
        ends.append(60 * len(minutes))
    found = resample(np.array(starts), np.array(ends), np.array([each[2] for each in readings]))
    first = starts[0] // 600
    assert list(found.slots) == list(range(first, ceil(len(minutes) / 10)))
    for slot, watts in zip(found.slots, found.watts, strict=True):
        inside = minutes[10 * slot : 10 * slot + 10]
        is_covered = len(inside) == 10 and None not in inside
        assert watts == (int(Fraction(sum(inside), 10_000) + Fraction(1, 2)) if is_covered else GAP)


def test_up_to_six_points_are_interpolated_and_zero_is_a_value():
    filled = fill_gaps(curve(0, *[GAP] * 6, 70, *[GAP] * 7, 0))
    assert filled.watts.tolist() == [0, 10, 20, 30, 40, 50, 60, 70, *[GAP] * 7, 0]


def test_a_gap_at_either_end_stays():
    assert fill_gaps(curve(*[5] * WEEK, GAP)).watts[-1] == GAP
    assert fill_gaps(curve(*[5] * WEEK, GAP), known_after=True).watts[-1] == 5


def test_a_long_gap_takes_last_week_but_not_a_week_that_was_itself_taken():
    first_week = [1, GAP, 3, *[9] * (WEEK - 3)]
    filled = fill_gaps(curve(*first_week, *[GAP] * (WEEK + 2), 4))
    assert filled.watts[WEEK : WEEK + 3].tolist() == [1, 2, 3]
    assert [(len(slots), origin) for slots, origin in filled.stretches()] == [
        (1, Origin.INTERPOLATED),
        (WEEK, Origin.PREVIOUS_WEEK),
        (2, Origin.MISSING),
    ]


def test_last_week_is_the_same_local_time_across_a_clock_change():
    slots = range(clock.slot_of(date(2026, 3, 23)), clock.slot_of(date(2026, 4, 1)))
    time_of_day = clock.local_seconds(slots) % clock.DAY
    watts = time_of_day.copy()
    watts[-100:-50] = GAP
    assert (fill_gaps(Curve.measured(slots.start, watts)).watts == time_of_day).all()


def test_an_outage_zeroes_only_gaps_and_a_manual_value_wins():
    filled = fill_gaps(
        curve(8, GAP, 8, 8), [(range(START + 3, START + 4), 2)], [range(START, START + 4)]
    )
    assert filled.watts.tolist() == [8, 0, 8, 2]
    assert filled.origins.tolist() == [
        Origin.MEASURED,
        Origin.OUTAGE,
        Origin.MEASURED,
        Origin.MANUAL,
    ]


def test_only_whole_slots_lie_within_a_span():
    start, end = (datetime.fromisoformat(f"2026-01-05T{at}+01:00") for at in ("00:05", "00:39"))
    assert clock.slots_within(start, end) == range(START + 1, START + 3)


def test_a_years_chart_keeps_a_single_peak():
    view = View("year", date(2026, 1, 1))
    watts = np.full(365 * 144, 100_000)
    watts[31_234] = 987_654
    chart = build_curve_chart(
        view, curve(*watts, start=clock.slot_of(view.first)), np.full(len(watts), 500_000)
    )
    load, _filled, _limit, overruns = (
        [value for _at, value in series.points if value] for series, *_ in chart.drawn
    )
    assert (str(max(load)), [str(value) for value in overruns]) == ("987.654", ["987.654"])
