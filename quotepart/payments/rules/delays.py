"""This module holds the payment delays of the access contract (chapter 8.2), and their cost."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import round_half_up
from quotepart.core.periods import add_months

DEBIT_DAYS, SHORTEST_DAYS, LONGEST_DAYS = 30, 15, 45
NOTICE_WORKING_DAYS = 10
INCIDENTS_ALLOWED, CLEAN_MONTHS = 1, 6
_STEP = Decimal("0.05")


def euribor_month(issued_on: date) -> date:
    """Return the month before an invoice's quarter: March for April to June."""
    return add_months(issued_on.replace(day=1), -((issued_on.month - 1) % 3) - 1)


def margin_percent(days: int) -> Decimal:
    return Decimal("-0.10") if days < DEBIT_DAYS else Decimal("0.50")


def round_to_step(percent: Fraction) -> Decimal:
    return round_half_up(percent / Fraction(_STEP), 0) * _STEP


def adjustment_percent(days: int, euribor_percent: Decimal) -> Decimal:
    """Return the rate Td (art. 8.2.1.2), which is negative for a discount.

    If the Euribor plus its margin is below zero, it counts as zero.
    """
    yearly = max(Decimal(0), euribor_percent + margin_percent(days))
    return round_to_step((days - DEBIT_DAYS) * Fraction(yearly) / 365)


def notice_possible_on(due_on: date, *, has_delegate: bool) -> date:
    """Return the first day for a formal notice (art. 8.2.2, and annex 1 for a delegate)."""
    return due_on + timedelta(15 if has_delegate else 20)
