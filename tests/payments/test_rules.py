from datetime import date, timedelta
from decimal import Decimal as D  # noqa: N817
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.core.calendars import Calendar, region_of
from quotepart.payments.rules import delays, references
from quotepart.payments.rules.interest import Debt


@pytest.mark.parametrize(
    ("exact", "rounded"), [("0.32", "0.30"), ("0.33", "0.35"), ("-0.325", "-0.35")]
)
def test_the_contracts_roundings(exact, rounded):
    assert delays.round_to_step(Fraction(exact)) == D(rounded)


@pytest.mark.parametrize(
    ("days", "euribor", "percent"),
    [
        (15, "3.8", "-0.15"),
        (45, "3.8", "0.20"),
        (29, "3.8", "0"),
        (15, "-0.55", "0"),
        (30, "9", "0"),
    ],
)
def test_discounts_and_surcharges(days, euribor, percent):
    assert delays.adjustment_percent(days, D(euribor)) == D(percent)


def test_a_quarter_takes_the_euribor_of_the_month_before_it():
    months = [delays.euribor_month(date(2025, month, 15)) for month in (1, 3, 4, 12)]
    assert list(map(str, months)) == ["2024-12-01", "2024-12-01", "2025-03-01", "2025-09-01"]


@pytest.mark.parametrize(
    ("postcode", "issued_on", "due_on"),
    [
        ("79000", "2025-04-03", "2025-04-18"),
        ("67000", "2025-04-03", "2025-04-19"),  # Good Friday, and a Saturday is no holiday
        ("57000", "2026-12-10", "2026-12-28"),  # Christmas, St Stephen's, Sunday
        ("79000", "2026-12-10", "2026-12-26"),
    ],
)
def test_due_dates_follow_the_regions_holidays(postcode, issued_on, due_on):
    calendar = Calendar("FR", region_of("FR", postcode))
    assert str(calendar.due_date(date.fromisoformat(issued_on), 15)) == due_on


@given(
    st.lists(st.tuples(st.integers(-5, 90), st.integers(1, 400)), max_size=5),
    st.integers(-5, 100),
)
def test_interest_is_that_of_each_late_day(payments, days):
    due_on = date(2025, 1, 31)
    paid = [(due_on + timedelta(after), D(amount)) for after, amount in payments]
    debt = Debt(D(1000), D(3), "EUR", due_on, paid)
    unpaid = [
        1000 - sum(amount for after, amount in payments if after < day)
        for day in range(1, days + 1)
    ]
    stretches = debt.stretches(due_on + timedelta(days))
    assert sum(each.base * each.days for each in stretches) == sum(
        left + 3 for left in unpaid if left > 0
    )


def test_numbers_are_found_however_they_are_typed():
    text = "vir fa 2025 12, FA2025000013/AV-2025-000001 fa-2025-000012 SOFA-2025-9 FA-2025-1234567"
    assert references.find_document_numbers(text) == [
        "FA-2025-000012",
        "FA-2025-000013",
        "AV-2025-000001",
    ]
