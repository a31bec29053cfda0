"""This module holds the `Money` of models, forms and pages. Rules use its bare `amount`."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, Self

from babel.numbers import list_currencies
from djmoney import money as djmoney
from moneyed import CURRENCIES, XXX, Currency, add_currency

from quotepart.core import text
from quotepart.core.money import ZERO, Exact, currency_places, round_half_up, round_to_unit, trim


@cache
def find_currency(code: str) -> Currency:
    """Return the currency of that code, or "no currency" while a form's code is still invalid."""
    if code not in CURRENCIES and code in list_currencies():
        # Babel knows a few currencies that py-moneyed does not, and stored facts may use them.
        return add_currency(code, numeric=None)
    return CURRENCIES.get(code, XXX)


class Money(djmoney.Money):
    """This is an amount in a currency. Adding or ordering two currencies raises `TypeError`.

    It can be compared with zero, which needs no currency. Comparing it with any other bare number
    raises too, where django-money would silently find the two unequal.
    """

    def __init__(
        self, amount: Decimal | int | str, currency: Currency | str, **options: Any
    ) -> None:
        known = find_currency(currency) if isinstance(currency, str) else currency
        super().__init__(amount, known, **options)

    @classmethod
    def rounded(cls, value: Exact, currency: Currency | str) -> Self:
        """Return the value rounded to the currency's smallest unit."""
        return cls(round_to_unit(value, str(currency)), currency)

    @classmethod
    def total(cls, amounts: Iterable["Money"], currency: Currency | str) -> "Money":
        """Return the sum of these amounts, which must all be in that currency."""
        return sum(amounts, cls(0, currency))

    @property
    def zero(self) -> Self:
        """This is zero in the same currency."""
        return type(self)(0, self.currency)

    @property
    def figure(self) -> Decimal:
        """This is the bare amount with its currency's decimals, as a file or a form shows it."""
        return trim(self.amount, currency_places(self.currency.code))

    def __str__(self) -> str:
        return text.money(self)

    def __round__(self, n: int | None = None) -> Self:
        # django-money rounds halves to even, which none of our rules does.
        return type(self)(round_half_up(self.amount, n or 0), self.currency)

    def round(self, ndigits: int | None = 0) -> Self:
        return self.__round__(ndigits)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(self._give_zero_a_currency(other))

    def __lt__(self, other: object) -> bool:
        return super().__lt__(self._give_zero_a_currency(other))

    def __gt__(self, other: object) -> bool:
        return super().__gt__(self._give_zero_a_currency(other))

    def __hash__(self) -> int:
        return super().__hash__() if self else hash(0)

    def _give_zero_a_currency(self, other: object) -> object:
        if not isinstance(other, Decimal | Fraction | int | float):
            return other
        if other:
            raise TypeError(f"{self!r} cannot be compared with {other!r}, which has no currency.")
        return self.zero

    if TYPE_CHECKING:
        # These return this class, but django-money's stubs name its own.
        def __add__(self, other: "Money") -> Self: ...  # type: ignore[override]
        def __sub__(self, other: "Money") -> Self: ...  # type: ignore[override]
        def __mul__(self, other: Decimal | int) -> Self: ...  # type: ignore[override]
        def __neg__(self) -> Self: ...
        def __abs__(self) -> Self: ...


def amount_of(value: Money | None) -> Decimal:
    """Return the bare amount of an optional field, for a rule. An empty field counts as zero."""
    return ZERO if value is None else value.amount
