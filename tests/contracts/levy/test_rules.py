"""These tests follow the slides' numbered examples, at the amounts of 2001. Year i is 2018."""

from datetime import date
from decimal import Decimal as D  # noqa: N817

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.contracts.levy.rules import announcements, high, low, scale
from quotepart.core.periods import add_months

RATE = scale.HIGH_VOLTAGE_EUROS_PER_KVA


def announced(received_on, kva, reason="annual", effective_on=None):
    received = date.fromisoformat(received_on)
    effective = effective_on and date.fromisoformat(effective_on)
    holds_from = announcements.holds_from(reason, received, effective)
    return announcements.Announced(holds_from, received, D(kva), reason)


def month(text):
    return date.fromisoformat(f"{text}-01")


def levy(first_kva, made, peaks, billed_month):
    latest = announcements.in_force(made, month(billed_month))
    by_month = {month(text): D(kva) for text, kva in peaks.items()}
    power = latest.power_kva if latest else D(first_kva)
    return high.compute_billed_power(power, by_month, month(billed_month)).amount(RATE)


@pytest.mark.parametrize(
    ("protection", "amperes", "wiring", "kva", "euros"),
    [
        pytest.param("breaker", 40, "3x400", "27.7", "2.40", id="1 as printed"),
        pytest.param("fuse", 40, "3x400", "34.6", "2.40", id="1 with the fuses' raise"),
        pytest.param("fuse", 250, "3x230", "124.5", "7.80", id="2"),
        pytest.param("breaker", 80, "3x400", "55.4", "4.80", id="3"),
        ("fuse", 15, "1x230", "5.2", "0.60"),
        ("fuse", 16, "1x230", "4.6", "0.60"),
        ("breaker", 6, "1x230", "1.4", "0"),
        ("breaker", 25, "1x230", "5.8", "0.60"),
        ("breaker", 26, "3x400", "18.0", "1.80"),
    ],
)
def test_low_voltage_examples(protection, amperes, wiring, kva, euros):
    power = low.protected_kva(protection, D(amperes), wiring)
    assert (power, scale.band_of(power).euros) == (D(kva), D(euros))


def test_bands_include_their_upper_limit_but_for_the_free_one():
    powers = ("1.43", "1.44", "6", "6.01", "9.6", "13", "18", "36", "56", "56.01")
    assert [str(scale.band_of(D(kva)).euros) for kva in powers] == [
        *("0", "0.60", "0.60", "0.96", "0.96", "1.20", "1.80", "2.40", "4.80", "7.80")
    ]


def test_the_coefficient_of_2024_gives_the_slides_amounts():
    amounts = [
        scale.indexed(euros, D("1.6537")) for euros in (*(b.euros for b in scale.BANDS), RATE)
    ]
    assert " ".join(map(str, amounts)) == "0.00 0.99 1.59 1.98 2.98 3.97 7.94 12.90 1.11"


FOUR_HUNDRED = [announced("2018-06-30", 400)]
IN_TIME, TOO_LATE = [announced("2019-06-30", 525)], [announced("2019-07-01", 525)]
RISING = {"2019-04": 522, "2019-10": 608, "2020-09": 680}
STEPS = [announced("2019-06-01", 600), announced("2020-06-01", 750)]
LOWERED = [announced("2018-06-01", 500), announced("2019-06-01", 400), announced("2020-06-01", 400)]


@pytest.mark.parametrize(
    ("example", "first_kva", "made", "peaks", "amounts"),
    [
        ("4", 500, [announced("2018-06-30", 500)], {"2019-03": 500}, {"2019-03": "335"}),
        ("5", 500, FOUR_HUNDRED, {}, {"2018-12": "335", "2019-01": "268"}),
        (
            "6a",
            500,
            FOUR_HUNDRED,
            {"2019-03": 424},
            {"2019-02": "268", "2019-03": "340.90", "2019-04": "268"},
        ),
        ("6b", 500, FOUR_HUNDRED, {"2019-09": 424}, {"2019-09": "340.90", "2020-01": "268"}),
        (
            "7a",
            500,
            IN_TIME,
            {"2019-03": 522, "2020-03": 522},
            {"2019-03": "419.69", "2019-12": "335", "2020-03": "351.75"},
        ),
        (
            "7b",
            500,
            TOO_LATE,
            {"2019-08": 522, "2020-02": 518, "2020-03": 505},
            {"2020-01": "335", "2020-02": "419.69", "2020-03": "419.69", "2021-01": "351.75"},
        ),
        ("8", 500, STEPS, RISING, {"2019-04": "419.69", "2019-10": "488.83", "2021-01": "502.50"}),
        (
            "9",
            1000,
            [announced("2018-06-30", 500)],
            {"2019-05": 522},
            {"2019-04": "335", "2019-05": "419.69"},
        ),
        ("10", 12000, [], {"2019-01": 3500}, {"2019-01": "3350"}),
        ("11", 12000, [announced("2019-06-30", 4000)], {}, {"2019-12": "3350", "2020-01": "2680"}),
        ("12", 500, FOUR_HUNDRED, {"2019-03": 424, "2021-10": 415}, {"2021-10": "340.90"}),
        (
            "13",
            800,
            LOWERED,
            {"2019-03": 424, "2021-10": 415},
            {"2019-03": "335", "2020-01": "268", "2021-10": "340.90"},
        ),
        ("remote reading", 950, [], {"2019-07": 959}, {"2019-07": "771.04"}),
        ("cap after the raise", 4000, [], {"2019-07": 4500}, {"2019-07": "3350"}),
        ("35 months back", 400, [], {"2019-03": 900, "2022-02": 410}, {"2022-02": "723.60"}),
        ("36 months back", 400, [], {"2019-03": 900, "2022-03": 410}, {"2022-03": "329.64"}),
    ],
)
def test_high_voltage_examples(example, first_kva, made, peaks, amounts):
    assert {text: levy(first_kva, made, peaks, text) for text in amounts} == {
        text: D(amount) for text, amount in amounts.items()
    }


@pytest.mark.parametrize(
    ("kw", "cos_phi", "kva"),
    [(360, "0.85", 424), (475, "0.91", 522), (365, "0.88", 415), ("898.5", "0.973", 923)],
)
def test_a_peak_from_its_cos_phi(kw, cos_phi, kva):
    assert high.apparent_kva(D(kw), D(cos_phi)) == kva


def test_the_announcement_that_took_effect_last_holds():
    made = [
        announced("2019-05-01", 400),
        announced("2019-04-01", 800, "reinforcement", "2019-10-15"),
        announced("2020-04-15", 300, "move_in", "2020-03-01"),
        announced("2020-04-16", 350, "reinforcement", "2020-04-01"),
    ]
    months = ("2019-10", "2019-11", "2020-01", "2020-03", "2020-04")
    assert [levy(100, made, {}, text) / RATE for text in months] == [100, 800, 400, 400, 350]


@pytest.mark.parametrize(
    ("event", "powers"),
    [
        pytest.param(
            ("2019-09-01", 800, "reinforcement", "2019-10-15"), [800] * 3, id="reinforced"
        ),
        pytest.param(("2019-09-20", 50, "move_in", "2019-09-16"), [50] * 3, id="moved in"),
        pytest.param(
            ("2019-09-01", 800, "reinforcement", "2020-02-10"),
            [100, 400, 800],
            id="not in effect yet",
        ),
        pytest.param(
            ("2019-04-30", 800, "reinforcement", "2019-10-15"),
            [800, 400, 400],
            id="received before",
        ),
        pytest.param(("2019-07-01", 800), [100, 400, 400], id="another annual one"),
    ],
)
def test_an_annual_announcement_is_void_once_a_later_event_takes_effect(event, powers):
    made = [announced("2019-05-01", 400), announced(*event)]
    months = ("2019-12", "2020-01", "2020-03")
    assert [levy(100, made, {}, text) / RATE for text in months] == powers


def test_an_annual_announcement_made_after_the_event_holds():
    made = [
        announced("2019-05-01", 400),
        announced("2019-09-01", 800, "reinforcement", "2019-10-15"),
        announced("2020-03-01", 700),
    ]
    assert [levy(100, made, {}, text) / RATE for text in ("2020-12", "2021-01")] == [800, 700]


@pytest.mark.parametrize("reinforced", [300, 900])
@pytest.mark.parametrize("other", [("annual",), ("move_in", "2019-12-05")])
def test_a_reinforcement_wins_a_tie_whatever_its_power(reinforced, other):
    made = [
        announced("2019-05-01", reinforced, "reinforcement", "2020-01-01"),
        announced("2019-05-01", 600, *other),
    ]
    for order in (made, made[::-1]):
        assert levy(100, order, {}, "2020-01") / RATE == reinforced


def test_a_reinforcement_does_not_void_the_annual_announcement_of_the_same_day():
    made = [
        announced("2019-05-01", 700),
        announced("2019-05-01", 800, "reinforcement", "2019-10-01"),
    ]
    assert [levy(100, made, {}, text) / RATE for text in ("2019-12", "2020-01")] == [800, 700]


def test_only_a_reinforcement_raises_the_capacity():
    made = [
        announced("2018-05-01", 900),
        announced("2019-01-05", 950, "move_in", "2019-01-01"),
        announced("2019-05-01", 800, "reinforcement", "2019-10-01"),
    ]
    months = map(month, ("2019-09", "2019-10"))
    assert [announcements.find_capacity(D(500), made, each) for each in months] == [500, 800]


@given(st.lists(st.integers(1, 60), min_size=1, max_size=45), st.integers(1, 70))
def test_no_announcement_beats_the_advice(hundreds, current):
    peaks = {add_months(date(2018, 1, 1), at): D(100 * kva) for at, kva in enumerate(hundreds)}
    advice = high.advise(peaks, D(100 * current), RATE)
    costs = {
        kva: sum(
            high.compute_billed_power(D(kva), peaks, each).amount(RATE)
            for each in sorted(peaks)[-36:]
        )
        for kva in range(50, 7050, 50)
    }
    assert advice.best.cost == min(costs.values()) == costs[advice.best.kva]
    assert advice.current.cost == costs[100 * current]


@given(st.lists(st.tuples(st.dates(), st.dates()), min_size=1), st.dates())
def test_a_roll_counts_what_it_lists(spans, day):
    roll = low.HoldingCounter([low.Holding("P", "", *sorted(span)) for span in spans])
    assert roll.count(day) == len(list(roll.list_held(day)))
