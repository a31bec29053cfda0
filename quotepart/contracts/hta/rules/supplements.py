"""This module prices backup supplies, yearly options and outage rebates (7.2 to 7.4, 9.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from quotepart.contracts.hta.rules.tariff import Grid
from quotepart.core.money import ZERO

TP12, LABOUR, SERVICES = "tp12", "labour", "services"
CELL_RATE, FEEDER_RATE = Decimal("0.07"), Decimal("0.03")
MAX_OUTAGE_BLOCKS = 40

_USUAL_WEIGHTS = {LABOUR: Decimal("0.8"), SERVICES: Decimal("0.2")}
# Each kind of price follows these indices for these shares. The rest of it is fixed.
REVISIONS: Mapping[str, Mapping[str, Decimal]] = {
    "backup": {TP12: Decimal(1)},
    "report": _USUAL_WEIGHTS,
    "continuity": _USUAL_WEIGHTS,
    "quality": {LABOUR: Decimal("0.7"), SERVICES: Decimal("0.2")},
}


@dataclass
class NoIndexError(Exception):
    """A revision needs an index value that has not been entered."""

    series: str
    year: int


@dataclass(frozen=True)
class Revision:
    """This is the factor by which indices have revised a price since its first year."""

    # Each part has an index's weight, its value now, and its value at the start.
    parts: tuple[tuple[Decimal, Decimal, Decimal], ...] = ()

    @property
    def fixed(self) -> Decimal:
        return 1 - sum((weight for weight, *_values in self.parts), ZERO)

    @property
    def factor(self) -> Fraction:
        moving = (
            Fraction(weight) * Fraction(now) / Fraction(base) for weight, now, base in self.parts
        )
        return Fraction(self.fixed) + sum(moving)


def revision(
    kind: str, first_year: int, year: int, indices: Mapping[tuple[str, int], Decimal]
) -> Revision:
    """Return the revision that applies from 1 January of `year`.

    It divides the previous October's indices by those of the October before the first year.
    """
    if year == first_year:
        return Revision()
    parts = []
    for series, weight in REVISIONS.get(kind, {}).items():
        for needed in (first_year - 1, year - 1):
            if (series, needed) not in indices:
                raise NoIndexError(series, needed)
        parts.append((weight, indices[series, year - 1], indices[series, first_year - 1]))
    return Revision(tuple(parts))


def upkeep(cell_value: Decimal, feeder_value: Decimal) -> Decimal:
    """Return a backup's yearly upkeep: 7 % of the cell and 3 % of the feeder (7.3.1)."""
    return CELL_RATE * cell_value + FEEDER_RATE * feeder_value


def outage_blocks(grid: Grid, duration: timedelta) -> int:
    """Return the number of full blocks in an outage, or 0 unless it is longer than one block.

    A grid whose rebate is per kW counts 40 blocks at most.
    """
    if not grid.outage_hours or duration <= timedelta(hours=grid.outage_hours):
        return 0
    blocks = duration // timedelta(hours=grid.outage_hours)
    return blocks if grid.outage_percent else min(blocks, MAX_OUTAGE_BLOCKS)


def outage_rebate(grid: Grid, powers: Sequence[int], blocks: int) -> Decimal:
    if grid.outage_percent:
        return grid.round(blocks * grid.outage_percent * grid.power_charge(powers) / 100)
    return grid.round(blocks * Fraction(grid.outage_per_kw or 0) * grid.weighted_kw(powers))
