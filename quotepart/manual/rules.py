"""This module works out the quantity and the unit price that an invoice shows for a total."""

from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import LEDGER_PLACES, round_half_up

# Totals and unit prices stay below this, so that the ledger can add them up.
AMOUNT_LIMIT = 10**10


def split_total(total: Decimal, quantity: Decimal) -> tuple[Decimal, Decimal]:
    """Return a quantity and a unit price whose product is exactly the total.

    If no price that the ledger can hold gives that total, the line is one unit at the total.
    """
    exact = Fraction(total) / Fraction(quantity)
    price = round_half_up(exact, LEDGER_PLACES)
    is_usable = price == exact and abs(price) < AMOUNT_LIMIT
    return (quantity, price) if is_usable else (Decimal(1), total)
