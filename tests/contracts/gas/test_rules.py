from datetime import date
from decimal import Decimal as D  # noqa: N817
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.contracts.gas.rules import balancing, distribution
from quotepart.core.periods import days_in

PRICES = D("182.0"), D("711.5")


def year(winter_m3, summer_m3, last=date(2025, 12, 1), peak_day=None):
    """Return twelve months of use, from the volumes a day in winter and in summer."""
    return [
        balancing.Use(month, D(daily * days_in(month)), peak_day)
        for month in balancing.list_rate_months(last)
        for daily in [winter_m3 if month.month in balancing.WINTER_MONTHS else summer_m3]
    ]


@pytest.mark.parametrize(
    ("bundled", "td_max", "d_max", "converted"),
    [("48.521", 50, 76, "73.752"), ("4.828", 6, 19, "15.289"), ("7.132", 12, 28, "16.641")],
)
def test_the_published_reductions(bundled, td_max, d_max, converted):
    assert distribution.converted_percent(D(bundled), D(td_max), D(d_max)) == D(converted)


@pytest.mark.parametrize(
    ("tariff", "daily_readings", "c", "multiplier", "rate"),
    [
        # A = 151, B = 365: (182 × (C × multiplier − 365) + 711.5 × 214) / (151 × 365)
        ("1", True, 365, 1, "2.763"),
        ("M", False, 365, Fraction(6004, 3650), "3.540"),
        ("4", True, 500, 1, "3.208"),
        ("5", False, 0, 1, "1.557"),
    ],
)
def test_the_rate_of_a_winter_only_user(tariff, daily_readings, c, multiplier, rate):
    profile = balancing.compute_profile(
        year(365, 0, peak_day=D(500)), tariff, daily_readings=daily_readings
    )
    assert (profile.a, profile.b, profile.c, profile.multiplier) == (151, 365, c, multiplier)
    assert profile.rate_cents(*PRICES) == D(rate)


def test_a_summer_user_gets_a_negative_rate_and_a_multiplier_of_one():
    profile = balancing.compute_profile(year(10, 100), "3", daily_readings=False)
    assert profile.multiplier == 1
    assert profile.rate_cents(*PRICES) < 0


@given(st.integers(0, 10**6), st.sampled_from([date(2024, 2, 1), date(2025, 7, 1)]))
def test_a_flat_profile_needs_no_balancing(daily, last):
    profile = balancing.compute_profile(year(daily, daily, last), "1", daily_readings=False)
    assert profile.rate_cents(*PRICES) == 0
    assert profile.days == (366 if last.year == 2024 else 365)


@given(st.integers(0, 10**5), st.sets(st.integers(1, 10**5), max_size=5))
def test_blocks_share_out_the_whole_volume(volume, limits):
    limits = [D(limit) for limit in sorted(limits)]
    blocks = distribution.split_into_blocks(D(volume), limits, [D(1)] * (len(limits) + 1))
    assert sum(block.volume_m3 for block in blocks) == volume
    assert len(blocks) == sum(volume > limit for limit in (0, *limits))


@pytest.mark.parametrize(("reduced", "top_up"), [("0", "50"), ("49.99", "0.01"), ("50.01", "0")])
def test_the_minimum_only_ever_adds(reduced, top_up):
    assert distribution.compute_top_up(D(50), D(reduced)) == D(top_up)
