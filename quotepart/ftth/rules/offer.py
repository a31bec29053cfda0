"""This module holds an offer's terms, and looks up its dated prices and indices.

Article numbers refer to the offer's price annex.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import LEDGER_PLACES, Exact, round_half_up
from quotepart.core.periods import add_months, full_months

WAGES, CONSUMER_PRICES = "wages", "consumer_prices"


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The terms are the figures of an offer other than its prices. Each table goes by year."""

    currency: str
    tranche_percent: int
    top_rate_percent: int
    contribution_percent: Decimal
    wage_share_percent: Decimal
    indexation_percent: Decimal
    ex_post_table: tuple[Decimal, ...]
    discount_table: tuple[Decimal, ...]
    link_table: tuple[Decimal, ...]
    takeover_table: tuple[Decimal, ...]
    # An offer with no degressivity has none.
    full_price_years: int | None
    line_life_years: int
    civil_life_years: int

    @property
    def contribution_rate(self) -> Decimal:
        return self.contribution_percent / 100

    def degressivity_starts_on(self, first_pm_on: date | None) -> date:
        """Return the first day of degressivity (§1.8), or `date.max` if it never starts."""
        if first_pm_on is None or self.full_price_years is None:
            return date.max
        return add_months(first_pm_on, 12 * self.full_price_years)


@dataclass
class NoPriceError(Exception):
    item: str


@dataclass
class NoIndexError(Exception):
    series: str
    day: date


class NoEndOfRightsError(Exception):
    """Degressivity has begun, but the end of rights that it depends on is not entered."""

    pass


class Price(NamedTuple):
    item: str
    valid_from: date
    amount: Decimal
    currency: str


class Index(NamedTuple):
    series: str
    year: int
    value: Decimal

    @property
    def dated(self) -> date:
        return date(self.year, 6, 30)

    def is_old_on(self, day: date) -> bool:
        return day > add_months(self.dated, 12)


class Degressivity(NamedTuple):
    """This is the degressivity of §1.8, which multiplies a price by years left / life."""

    years_left: int
    life_years: int


class Ageing(NamedTuple):
    """This coefficient is interpolated between two years of a table (§1.2.3, §4.3, §5.3.1.2).

    For X years and Y months, it is CA(X) + (CA(X+1) − CA(X)) × Y/12.
    """

    months: int
    low: Decimal
    high: Decimal

    @property
    def value(self) -> Fraction:
        return Fraction(self.low) + Fraction(self.high - self.low) * Fraction(self.months % 12, 12)


def ageing(coefficients: Sequence[Decimal], months: int) -> Ageing:
    """Return the coefficient for that age from a yearly table, whose last value holds for good."""
    months, last = max(0, months), len(coefficients) - 1
    years = months // 12
    return Ageing(months, coefficients[min(years, last)], coefficients[min(years + 1, last)])


def unit_price(exact: Exact, moderation: Degressivity | None = None) -> Decimal:
    """Apply any degressivity, then round half up to 6 decimals.

    This is the only rounding: coefficients are never rounded.
    """
    if moderation:
        exact = Fraction(exact) * Fraction(*moderation)
    return round_half_up(exact, LEDGER_PLACES)


class Offer:
    """An offer gives the prices, the indices and the degressivity that apply on any day."""

    def __init__(
        self,
        terms: Terms,
        prices: Iterable[Price],
        indices: Iterable[Index] = (),
        first_pm_on: date | None = None,
        rights_end_on: date | None = None,
    ) -> None:
        self.terms = terms
        self._prices: dict[str, list[Price]] = {}
        for price in sorted(prices):
            self._prices.setdefault(price.item, []).append(price)
        self._indices = sorted(indices)
        self._moderated_from = terms.degressivity_starts_on(first_pm_on)
        self._rights_end_on = rights_end_on

    def prices_of(self, item: str) -> list[Price]:
        return self._prices.get(item, [])

    def find(self, item: str, day: date) -> Price | None:
        """Return the item's price on that day, or None if it has none."""
        prices = self.prices_of(item)
        after = bisect_right(prices, day, key=lambda price: price.valid_from)
        return prices[after - 1] if after else None

    def price(self, item: str, day: date) -> Price:
        """Return the item's price on that day, or raise `NoPriceError`."""
        if price := self.find(item, day):
            return price
        raise NoPriceError(item)

    def index(self, series: str, day: date) -> Index:
        """Return the last value of the series that is dated strictly before that day (§1.2.3)."""
        values = [index for index in self._indices if index.series == series]
        if before := bisect_left(values, day, key=lambda index: index.dated):
            return values[before - 1]
        raise NoIndexError(series, day)

    def moderation(self, due_on: date, *, is_civil: bool = False) -> Degressivity | None:
        """Return the degressivity of an amount due that day, or None for the full price (§1.8).

        It applies once the years at full price have passed, if the rights end before the life of
        what is paid for. Civil engineering has a life of its own.
        """
        if due_on < self._moderated_from:
            return None
        if self._rights_end_on is None:
            raise NoEndOfRightsError
        life_years = self.terms.civil_life_years if is_civil else self.terms.line_life_years
        years_left = max(0, full_months(due_on, self._rights_end_on) // 12)
        return Degressivity(years_left, life_years) if years_left < life_years else None
