"""This module works out a payment plan's instalments, and what is left to pay of each."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from quotepart.core.money import ZERO, currency_places, share_out, total_of
from quotepart.core.periods import add_months

FEWEST_INSTALMENTS, MOST_INSTALMENTS = 2, 36
LONGEST_YEARS = 5


class Due(NamedTuple):
    """A due is a sum to pay by a day."""

    day: date
    amount: Decimal


def split_monthly(total: Decimal, currency: str, count: int, first_day: date) -> list[Due]:
    """Split a total into equal monthly instalments. The earliest take the odd cents."""
    shares = share_out(total, [1] * count, currency_places(currency))
    return [Due(add_months(first_day, index), share) for index, share in enumerate(shares)]


def compute_paid(instalments: Sequence[Due], outstanding: Decimal) -> list[Decimal]:
    """Return what is paid of each instalment. Whatever lowers the debt covers the earliest."""
    covered = max(ZERO, total_of(each.amount for each in instalments) - outstanding)
    paid = []
    for each in instalments:
        paid.append(min(covered, each.amount))
        covered -= paid[-1]
    return paid


def list_unpaid(instalments: Sequence[Due], outstanding: Decimal, due_on: date) -> list[Due]:
    """Return what is left to pay, by day.

    A plan postpones only its own total. The rest of a debt is due on `due_on`, the document's day.
    """
    excess = outstanding - total_of(each.amount for each in instalments)
    paid = compute_paid(instalments, outstanding)
    left = (Due(each.day, each.amount - part) for each, part in zip(instalments, paid, strict=True))
    return [each for each in (Due(due_on, excess), *left) if each.amount > 0]


def sum_past_due(dues: Iterable[Due], today: date) -> Decimal:
    """Add up the sums whose day is over."""
    return total_of(each.amount for each in dues if each.day < today)
