from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.contracts.hta.rules import continuity, life
from quotepart.contracts.hta.rules.changes import ChangeCosts, Use
from quotepart.contracts.hta.rules.continuity import Cut, Limits
from quotepart.contracts.hta.rules.life import Life
from quotepart.contracts.hta.rules.tariff import Grid
from quotepart.contracts.hta.rules.timeline import Observation, Subscription, Timeline, deemed_kw
from quotepart.core.periods import add_months, calendar_months

START = date(2025, 1, 1)
# A kW costs 1 € a month, and with c = 1/2 and a steady 1 kW, R is √P a month.
FLAT = Grid(
    code="flat",
    valid_from=START,
    structure="flat",
    management=Decimal(0),
    metering=Decimal(0),
    power_prices=(Decimal(12),),
    overrun_prices=(Decimal(1),),
    usage_price=Decimal(12),
    usage_exponent=Decimal("0.5"),
)


def month(number):
    return add_months(START, number - 1)


def costs(first_kw, *changes):
    def use(span):
        hours = Fraction(730 * calendar_months(span.first, span.stop))
        return Use(hours, hours)

    amendments = [Subscription(month(at), f"A{at}", (kw,)) for at, kw in changes]
    timeline = Timeline(Subscription(START, "", (first_kw,)), amendments, lambda _month: None)
    return ChangeCosts(timeline, lambda _day: FLAT, use), timeline.changes


def power_sums(first_kw, *changes):
    priced, made = costs(first_kw, *changes)
    return [
        sum(part.amount for part in (*priced.top_ups(each), priced.remainder(each)) if part)
        for each in made
    ]


@pytest.mark.parametrize(
    ("first_kw", "changes", "sums"),
    [
        (1000, [(4, 800), (9, 1200)], [0, 1000]),  # the contract's first footnote
        (800, [(4, 1000), (11, 900)], [0, 500]),  # and its second
        (1000, [(4, 800), (16, 1200)], [0, 0]),
        (1000, [(2, 800), (4, 900), (6, 1000)], [0, 200, 400]),
        (1000, [(2, 900), (4, 700), (6, 800)], [0, 0, 200]),
        (800, [(2, 1000), (4, 900), (6, 850)], [0, 1000, 400]),
    ],
)
def test_undoing_a_change_within_a_year(first_kw, changes, sums):
    assert power_sums(first_kw, *changes) == sums


@given(st.lists(st.integers(100, 999), min_size=1, max_size=10))
def test_going_back_up_within_the_year_costs_what_never_falling_would(lows):
    lows = sorted(lows)
    priced, made = costs(1000, *enumerate([*lows, 1000], 2))
    topped_up = sum(part.amount for each in made for part in priced.top_ups(each))
    assert sum(lows) + topped_up == 1000 * len(lows)


def test_the_usage_part_is_topped_up_once():
    priced, made = costs(900, (2, 400), (4, 625), (6, 900))
    sums = [round(sum(part.amount for part in priced.usage_top_ups(each)), 6) for each in made]
    assert sums == [0, 2 * (25 - 20), 2 * (30 - 25) + 2 * (30 - 25)]


def observed(first, peaks, choice=()):
    period = Observation(month(first), "O", len(peaks), choice)
    start = Subscription(START, "", (400, 400, 400, 450, 450))
    return Timeline(start, [period], lambda day: peaks[day.month - first]).steps[1:]


def test_deemed_powers_only_rise_and_summer_leaves_winter_alone():
    assert deemed_kw(np.array([1000, 500_000, 501_000, 500_500])) == 501
    assert [step.powers[::4] for step in observed(5, [300, 500, 460])] == [
        (400, 450),
        *[(400, 500)] * 3,
    ]
    assert observed(10, [420, 0])[-1].powers == (420, 420, 420, 450, 450)


@pytest.mark.parametrize(
    ("peak", "choice", "last_kw"), [(500, 520, 520), (500, 480, 500), (0, 450, 450), (0, 470, 470)]
)
def test_the_choice_or_its_fallback(peak, choice, last_kw):
    assert observed(5, [peak], (400, 400, 400, choice, choice))[-1].powers[-1] == last_kw


def test_a_missing_month_leaves_later_powers_unknown():
    assert [step.awaits for step in observed(5, [500, None, 600])] == [None, *[month(6)] * 3]


@pytest.mark.parametrize(
    ("facts", "ends_on"),
    [
        ({}, None),
        ({"notices": [date(2027, 10, 1)]}, date(2028, 1, 1)),
        ({"notices": [date(2027, 10, 2)]}, date(2029, 1, 1)),
        ({"notices": [date(2027, 1, 5)], "power_changes": [date(2027, 6, 1)]}, date(2028, 6, 1)),
        ({"suspensions": [(date(2027, 12, 1), date(2028, 2, 1))]}, date(2028, 1, 1)),
        ({"suspensions": [(date(2027, 6, 1), date(2027, 9, 1))]}, None),
    ],
)
def test_when_a_contract_ends(facts, ends_on):
    assert Life(START, **facts).ends_on == ends_on


@pytest.mark.parametrize(
    ("day", "by_party", "effect"), [(24, False, 2), (25, False, 3), (24, True, 3), (25, True, 4)]
)
def test_a_change_of_balance_responsible_party(day, by_party, effect):
    assert life.balance_change_on(date(2025, 1, day), is_asked_by_party=by_party) == month(effect)


def test_the_share_of_works():
    asked = (date(2025, 12, 31), date(2026, 1, 1), date(2033, 1, 1))
    assert [life.sixths_of_works(START, day, passes_limit=False) for day in asked] == [6, 5, 0]
    assert life.sixths_of_works(START, asked[-1], passes_limit=True) == 6
    assert [life.connection_limit_kw(km) for km in (None, Decimal(2), Decimal(10))] == [
        40_000,
        40_000,
        10_000,
    ]


def cut(second, lasting, **more):
    start = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(seconds=second)
    return Cut(str(second), start, timedelta(seconds=lasting), **more)


def test_which_outages_count():
    cuts = [cut(0, 1), cut(100, 180), cut(3000, 600), cut(4000, 0.5), cut(5000, 179)]
    assert [(each.reference, each.is_long) for each in continuity.counted_faults(cuts)] == [
        ("100", True),
        ("5000", False),
    ]
    works = [cut(0, 60, announced_until=cut(900, 0).start), cut(500, 30), cut(900, 5)]
    assert [each.duration.seconds for each in continuity.counted_works(works)] == [90, 5]
    assert [continuity.is_dip_counted(*dip) for dip in ((31, 601), (30, 601), (31, 600))] == [
        True,
        False,
        False,
    ]


def test_the_personalised_commitment():
    assert continuity.personalised_limits([1, 0, 0, 0], [0, 4, 1, 2]) == (
        Limits(3, 2, 9),
        Limits(1, together=3),
    )
    assert continuity.personalised_limits([0, 0, 0, 1], [1, 1, 1, 1])[0] == Limits(1, 1, 2)
