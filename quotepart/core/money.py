"""This module rounds and shares amounts exactly."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import floor
from typing import Any, Protocol, Self, TypeVar

from babel.numbers import get_currency_precision
from moneyed import Money

Exact = Decimal | Fraction | int
Amount = TypeVar("Amount", bound="_Signed")

ZERO = Decimal(0)
LEDGER_PLACES = 6


class _Signed(Protocol):
    """This protocol is what `Decimal` and `Money` have in common."""

    def __lt__(self, other: Any, /) -> bool: ...
    def __gt__(self, other: Any, /) -> bool: ...
    def __sub__(self, other: Self, /) -> Self: ...


@cache
def currency_places(currency: str) -> int:
    """Return the decimals of the smallest unit: 2 for the euro, 0 for the CFA franc."""
    return get_currency_precision(currency)


def round_half_up(value: Exact, places: int) -> Decimal:
    """Round halves away from zero, so that a reversal rounds like the amount it reverses."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(units if numerator >= 0 else -units).scaleb(-places)


def round_to_unit(value: Exact, currency: str) -> Decimal:
    """Round to the currency's smallest unit, such as the cent."""
    return round_half_up(value, currency_places(currency))


def share_out(total: Decimal, weights: Sequence[Exact], places: int) -> list[Decimal]:
    """Split `total` in proportion, by largest remainder. Ties go to the earlier weight."""
    units = Fraction(total) * 10**places
    if units.denominator != 1:
        raise ValueError(f"{total} has more than {places} decimals")
    whole = sum(Fraction(weight) for weight in weights)
    exact = [units * Fraction(weight) / whole for weight in weights]
    shares = [floor(share) for share in exact]
    by_remainder = sorted(range(len(shares)), key=lambda index: shares[index] - exact[index])
    for index in by_remainder[: int(units) - sum(shares)]:
        shares[index] += 1
    return [Decimal(share).scaleb(-places) for share in shares]


def trim(value: Decimal | int, places: int = 0) -> Decimal:
    """Return the same number with at least `places` decimals, and no trailing zeros beyond."""
    decimals = f"{Decimal(value):f}".partition(".")[2].rstrip("0")
    return round_half_up(value, max(places, len(decimals)))


def to_decimal(value: Fraction) -> Decimal:
    """Convert a fraction to 28 significant digits, for a power or a root."""
    return Decimal(value.numerator) / value.denominator


def total_of(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def overlap(one: Amount, other: Amount) -> Amount:
    """Return the amount nearer to zero if both have the same sign, or else zero."""
    low, high = sorted((one, other))
    if low > 0:
        return low
    return high if high < 0 else one - one


def split_money(amount: Money | Decimal | int, currency: str) -> tuple[Decimal | int, str]:
    """Return the bare amount and the code of its currency, which `Money` gives by itself."""
    return (
        (amount.amount, amount.currency.code) if isinstance(amount, Money) else (amount, currency)
    )


def with_tax(amount: Decimal, percent: Decimal | None) -> Fraction:
    """Return the amount plus its tax, unrounded. No percentage means outside VAT."""
    return Fraction(amount) * (1 + Fraction(percent or 0) / 100)
