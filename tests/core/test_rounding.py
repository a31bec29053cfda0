from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.core import french
from quotepart.core.money import round_half_up, round_to_unit, share_out
from quotepart.core.periods import full_months


@pytest.mark.parametrize(
    ("value", "currency", "rounded"),
    [
        (Fraction(1, 200), "EUR", "0.01"),
        (Fraction(-1, 200), "EUR", "-0.01"),
        (Decimal("2.674999999"), "EUR", "2.67"),
        (Fraction(-1, 1000), "EUR", "0.00"),
        (Fraction(5, 2), "XOF", "3"),
        (Decimal("1.0005"), "TND", "1.001"),
    ],
)
def test_halves_round_away_from_zero(value, currency, rounded):
    assert str(round_to_unit(value, currency)) == rounded


def test_the_largest_remainder_then_the_first_gets_the_spare_unit():
    assert share_out(Decimal(10), [1, 1, 1], 0) == [4, 3, 3]
    assert share_out(Decimal(10), [1, 2, 4], 0) == [1, 3, 6]


@given(st.integers(-(10**9), 10**9), st.lists(st.integers(1, 10**6), min_size=1, max_size=9))
def test_shares_add_up_and_each_is_within_a_unit(cents, weights):
    total = round_half_up(Fraction(cents, 100), 2)
    shares = share_out(total, weights, 2)
    assert sum(shares) == total
    for share, weight in zip(shares, weights, strict=True):
        assert abs(Fraction(share) - Fraction(total) * weight / sum(weights)) < Fraction(1, 100)


@pytest.mark.parametrize(
    ("start", "end", "months"),
    [
        ("2023-01-31", "2023-02-27", 0),
        ("2023-01-31", "2023-02-28", 1),
        ("2024-01-31", "2024-02-28", 0),
        ("2023-01-31", "2023-03-30", 1),
        ("2020-02-29", "2025-02-28", 60),
        ("2020-01-15", "2025-01-14", 59),
    ],
)
def test_full_months(start, end, months):
    assert full_months(date.fromisoformat(start), date.fromisoformat(end)) == months


def test_french_typography():
    assert french.money(Decimal("-1234.5"), "EUR") == "−1\u202f234,50\xa0€"
    assert french.money(Decimal("5.392232"), "EUR") == "5,392232\xa0€"
    assert french.day(date(2026, 8, 1)) == "1er\xa0août\xa02026"
    assert french.fill("l'an : {name} ;", name="l'a : {b}") == "l’an\xa0: l'a : {b}\u202f;"
