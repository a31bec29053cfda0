from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.core import french
from quotepart.core.tables.dates import read_date
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.numbers import read_number


def undecided(_mark):
    return None


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 234,56 €", "1234.56"),
        ("1\u202f000\xa0000 F CFA", "1000000"),
        ("€1,234.56", "1234.56"),
        ("1.234,5", "1234.5"),
        ("1.000.000", "1000000"),
        ("1'234.50", "1234.5"),
        ("0,125", "0.125"),
        ("1234.567", "1234.567"),
        ("−3,5", "-3.5"),
        ("15 %", "15"),
        (0.1 + 0.2, "0.3"),
    ],
)
def test_numbers(cell, value):
    assert read_number(cell, undecided) == Decimal(value)


@pytest.mark.parametrize(
    "cell", ["abc", "€", "1,2,3", "12 34", "1e5", "NaN", "٣", "1.234", "1,234", True, float("inf")]
)
def test_what_is_not_plainly_a_number_is_refused(cell):
    with pytest.raises(CellError, match=r"not a number|ambiguous"):
        read_number(cell, undecided)


@given(st.decimals(-(10**9), 10**9, places=6))
def test_our_own_french_numbers_read_back(value):
    assert read_number(french.number(value), lambda mark: mark == ",") == value


@pytest.mark.parametrize(
    "cell",
    [
        "2026-02-01",
        "01/02/2026",
        "1.2.26",
        "20260201",
        "1er février 2026",
        "1-Feb-2026",
        "01/02/2026 00:00",
        datetime.fromisoformat("2026-02-01"),
    ],
)
def test_dates_are_day_first(cell):
    assert read_date(cell) == date(2026, 2, 1)


@pytest.mark.parametrize("cell", ["02/13/2026", "30/02/2026", 46054.0, "2026", "2026-02-01 14:00"])
def test_what_is_not_a_date_is_refused(cell):
    with pytest.raises(CellError, match="not a date"):
        read_date(cell)


@given(st.text("0123456789 ,.-/€%eé²", max_size=14))
def test_a_cell_gives_a_value_or_a_clear_refusal(text):
    with suppress(CellError):
        assert read_number(text, undecided).is_finite()
    with suppress(CellError):
        assert isinstance(read_date(text), date)
