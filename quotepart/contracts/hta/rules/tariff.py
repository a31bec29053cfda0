"""This module holds the one grid that fits the contract's three options and today's TURPE (7.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, zip_longest

from quotepart.core.money import ZERO, Exact, round_to_unit
from quotepart.core.territories import DEFAULT_TERRITORY

Powers = tuple[int, ...]

# The CTA levy was created after the contract was written. Each rate applies from its day.
CTA_PERCENTS = ((date(2021, 8, 1), Decimal("21.93")), (date(2026, 2, 1), Decimal(15)))

# A grid may bill or omit any of these. Each is a price, a price for each class, or a switch.
_PRICES = (
    *("management", "metering", "power_prices", "energy_cents", "overrun_prices", "usage_price"),
    *("planned_overrun_cents", "reactive_cents", "outage_rebate", "grouping_overhead"),
    *("grouping_underground", "backup_price", "cta"),
)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A grid holds one tariff's prices from a given day.

    Prices are yearly and in the grid's currency, or in hundredths of it where they are named cents.
    None is a price that the tariff lacks.
    """

    code: str
    valid_from: date
    structure: str
    management: Decimal
    metering: Decimal
    power_prices: tuple[Decimal, ...]
    overrun_prices: tuple[Decimal, ...]
    currency: str = DEFAULT_TERRITORY.currency
    ends_on: date | None = None
    energy_cents: tuple[Decimal, ...] = ()
    usage_price: Decimal | None = None
    usage_exponent: Decimal | None = None
    planned_overrun_cents: Decimal | None = None
    reactive_cents: Decimal | None = None
    reactive_hours: str = ""
    outage_hours: int | None = None
    outage_percent: Decimal | None = None
    outage_per_kw: Decimal | None = None
    grouping_overhead: Decimal | None = None
    grouping_underground: Decimal | None = None
    backup_price: Decimal | None = None
    cta: bool = False

    @property
    def outage_rebate(self) -> Decimal | None:
        """This is the rebate for a block of outage, whichever way the grid expresses it."""
        return self.outage_percent or self.outage_per_kw

    def round(self, amount: Exact) -> Decimal:
        """Round an amount to the smallest unit of the grid's currency."""
        return round_to_unit(amount, self.currency)

    def twelfth(self, yearly: Exact) -> Decimal:
        """Return a month's share of a yearly price. Any month begun is due in full (8.1.1)."""
        return self.round(Fraction(yearly) / 12)

    def power_charge(self, powers: Sequence[int]) -> Decimal:
        """Return the yearly power charge, F = b1·P1 + Σ bi·(Pi − Pi−1)."""
        rises = (higher - lower for lower, higher in pairwise((0, *powers)))
        return sum(
            (price * rise for price, rise in zip(self.power_prices, rises, strict=True)), ZERO
        )

    def weighted_kw(self, powers: Sequence[int]) -> Fraction:
        """Return the single power that would cost the same at the first class's price."""
        return Fraction(self.power_charge(powers)) / Fraction(self.power_prices[0])

    def cta_percent(self, month: date) -> Decimal:
        rates = (percent for start, percent in reversed(CTA_PERCENTS) if start <= month)
        return next(rates, ZERO) if self.cta else ZERO


def grid_for(grids: Iterable[Grid], month: date) -> Grid | None:
    """Return the latest of these grids to have started by that month, unless it has ended."""
    started = (grid for grid in grids if grid.valid_from <= month)
    grid = max(started, key=lambda each: each.valid_from, default=None)
    return None if grid and grid.ends_on and grid.ends_on <= month else grid


def previous_grid(grids: Iterable[Grid], grid: Grid) -> Grid | None:
    earlier = (it for it in grids if it.code == grid.code and it.valid_from < grid.valid_from)
    return max(earlier, key=lambda each: each.valid_from, default=None)


def find_dropped_prices(previous: Grid, grid: Grid) -> list[str]:
    """Return the names of the prices that `previous` had, and that are empty or zero in `grid`."""
    return [name for name in _PRICES if _is_dropped(getattr(previous, name), getattr(grid, name))]


def _is_dropped(old: object, new: object) -> bool:
    if isinstance(old, tuple) and isinstance(new, tuple):
        return any(_is_dropped(*pair) for pair in zip_longest(old, new))
    return bool(old) and not new
