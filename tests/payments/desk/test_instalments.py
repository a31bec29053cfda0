from datetime import date
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from quotepart.payments.rules.instalments import list_unpaid, split_monthly, sum_past_due

DUE_ON = date(2025, 1, 15)


def test_the_odd_cents_go_first_and_a_month_end_stays_one():
    assert split_monthly(Decimal("100.01"), "EUR", 3, date(2025, 1, 31)) == [
        (date(2025, 1, 31), Decimal("33.34")),
        (date(2025, 2, 28), Decimal("33.34")),
        (date(2025, 3, 31), Decimal("33.33")),
    ]
    assert [each.amount for each in split_monthly(Decimal(101), "XOF", 2, DUE_ON)] == [51, 50]


@given(
    total=st.decimals("0.36", "100000", places=2),
    count=st.integers(2, 36),
    share_left=st.fractions(0, 2),
    today=st.dates(date(2025, 1, 16), date(2028, 3, 1)),
)
def test_what_is_past_due_is_the_debt_less_the_instalments_to_come(total, count, share_left, today):
    plan = split_monthly(total, "EUR", count, date(2025, 2, 1))
    outstanding = Decimal(int(int(total * 100) * share_left)) / 100
    unpaid = list_unpaid(plan, outstanding, DUE_ON)

    assert sum(each.amount for each in plan) == total
    assert sum(each.amount for each in unpaid) == outstanding
    to_come = sum(each.amount for each in plan if each.day >= today)
    assert sum_past_due(unpaid, today) == max(0, outstanding - to_come)
    # Only the first unpaid sum can be less than a whole instalment.
    assert unpaid[1:] == plan[len(plan) - len(unpaid[1:]) :]
