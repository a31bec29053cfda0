from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.contracts.hta.rules import advice, calendar, supplements, usage
from quotepart.contracts.hta.rules.tariff import Grid, grid_for
from quotepart.contracts.metering.rules.clock import ZONE, slot_of
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core.periods import next_month


def prices(text):
    return tuple(map(Decimal, text.split("/")))


GRID = Grid(
    code="five",
    valid_from=date(2020, 1, 1),
    structure="five",
    management=Decimal(0),
    metering=Decimal(0),
    power_prices=prices("11.92/11.44/9.40/7.17/3.87"),
    overrun_prices=prices("0.4768/0.4576/0.376/0.2868/0.1548"),
    energy_cents=prices("1/1/1/1/1"),
)
FLAT = replace(
    GRID,
    structure="flat",
    power_prices=prices("21.6"),
    overrun_prices=prices("1.728"),
    usage_price=Decimal("86.4"),
    usage_exponent=Decimal("0.69"),
)
HOURS = calendar.parse_hours(calendar.DEFAULT_PEAK), calendar.parse_hours(calendar.DEFAULT_OFFPEAK)
SIGNALLED = ((date(2026, 1, 6), calendar.parse_hours(calendar.DEFAULT_MOBILE_PEAK)),)


def class_at(structure, when):
    instant = datetime.fromisoformat(when).replace(tzinfo=ZONE)
    slot = int(instant.timestamp()) // 600
    local = calendar.Calendar(structure, *HOURS, SIGNALLED)
    return 1 + calendar.classes_of(local, instant.date().replace(day=1), range(slot, slot + 1))[0]


@pytest.mark.parametrize(
    ("when", "five", "mobile", "eight"),
    [
        ("2026-01-05 08:50", 2, 2, 2),
        ("2026-01-05 09:00", 1, 2, 1),  # a Monday that RTE did not signal
        ("2026-01-05 11:00", 2, 2, 2),
        ("2026-01-06 06:50", 2, 2, 2),
        ("2026-01-06 14:50", 2, 1, 2),
        ("2026-01-06 15:00", 2, 2, 2),
        ("2026-01-06 19:50", 1, 1, 1),
        ("2026-01-06 22:00", 3, 3, 4),
        ("2026-01-10 09:00", 1, 2, 4),  # Saturday
        ("2026-01-11 09:00", 3, 3, 4),  # Sunday
        ("2026-01-01 09:00", 1, 2, 4),  # a holiday
        ("2026-03-02 09:00", 2, 2, 3),
        ("2026-11-11 09:00", 2, 2, 5),
        ("2026-03-30 05:50", 3, 3, 5),  # summer time
        ("2026-04-01 06:00", 4, 4, 6),
        ("2026-04-06 12:00", 4, 4, 7),  # Easter Monday
        ("2026-07-01 12:00", 4, 4, 8),
        ("2026-08-02 03:00", 5, 5, 8),
    ],
)
def test_classes(when, five, mobile, eight):
    assert [class_at(each, when) for each in ("five", "five_mobile", "eight")] == [
        five,
        mobile,
        eight,
    ]


def test_the_hours_of_each_of_eight_classes_in_january_2026():
    # 21 working days of 4 peak and 12 other full hours; all else is off-peak.
    month = date(2026, 1, 1)
    slots = range(slot_of(month), slot_of(next_month(month)))
    classes = calendar.classes_of(calendar.Calendar("eight", *HOURS), month, slots)
    assert (np.bincount(classes) // 6).tolist() == [84, 252, 0, 744 - 336]


def test_the_brochures_power_and_overrun():
    assert GRID.power_charge((16_000, 16_000, 18_000, 22_000, 22_000)) / 12 == 19_850
    curve = Curve.measured(0, np.array([17_000_000, 18_500_000, 19_500_000]))
    uses = usage.use_by_class(curve, np.array([1, 1, 2]), (16_000, 16_000, 18_000))
    assert sum(use.overrun(GRID) for use in uses) == Decimal("1796.13")


def test_a_full_year_at_full_load_costs_b_per_kw():
    assert FLAT.round(usage.running_amount(FLAT, Fraction(876_000), Fraction(8760), 100)) == 8640


def test_the_grid_in_force():
    grids = [GRID, replace(GRID, valid_from=date(2021, 1, 1), ends_on=date(2022, 1, 1))]
    found = [grid_for(grids, date(year, 1, 1)) for year in range(2019, 2023)]
    assert found == [None, *grids, None]


@pytest.mark.parametrize(("hours", "blocks"), [(5, 0), (9, 1), (10, 2), (500, 40)])
def test_outage_blocks(hours, blocks):
    grid = replace(GRID, outage_hours=5, outage_per_kw=Decimal("3.5"))
    assert supplements.outage_blocks(grid, timedelta(hours=hours)) == blocks


def test_a_tenth_of_the_quality_fee_is_fixed():
    indices = {
        ("labour", 2023): 100,
        ("labour", 2025): 110,
        ("services", 2023): 50,
        ("services", 2025): 60,
    }
    factors = [
        supplements.revision(kind, 2024, 2026, indices).factor
        for kind in ("quality", "report", "metering")
    ]
    assert factors == [Fraction("1.11"), Fraction("1.12"), 1]


def small_prices(high):
    return st.tuples(*[st.integers(1, high).map(lambda value: Decimal(value).scaleb(-2))] * 5)


months = st.lists(
    st.lists(st.tuples(st.integers(0, 6000), st.integers(0, 4)), min_size=1, max_size=8),
    min_size=1,
    max_size=3,
)


@settings(max_examples=60)
@given(months, small_prices(300), small_prices(400), st.booleans(), st.booleans())
def test_advice_is_as_cheap_as_brute_force(months, power_prices, overrun_prices, is_flat, cta):
    grid = (
        FLAT if is_flat else replace(GRID, power_prices=power_prices, overrun_prices=overrun_prices)
    )
    grid, day = replace(grid, cta=cta), date(2026, 6, 1)
    year = [
        (
            Curve.measured(0, np.array([watts for watts, _ in month])),
            np.array([0 if is_flat else at for _, at in month]),
        )
        for month in months
    ]
    advised = advice.best_powers(grid, year, day)
    everything = combinations_with_replacement(range(1, 8), len(grid.power_prices))
    cheapest = min(advice.yearly_cost(grid, year, powers, day).total for powers in everything)
    assert list(advised) == sorted(advised)
    # Each of the three parts that move is rounded to the cent.
    assert advice.yearly_cost(grid, year, advised, day).total - cheapest <= Decimal("0.02")
