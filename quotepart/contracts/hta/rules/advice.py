"""This module finds the powers that minimise a year's bill (4.1).

Given the option, the cost is a sum of one term per class, each depending on that class's power
alone. Dynamic programming over every whole kW then finds the true minimum with P1 ≤ P2 ≤ …. Floats
only rank the candidates: `yearly_cost` prices the winner exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from quotepart.contracts.hta.rules.calendar import FLAT
from quotepart.contracts.hta.rules.tariff import Grid, Powers
from quotepart.contracts.hta.rules.usage import running_amount, use_by_class
from quotepart.contracts.metering.rules.clock import SLOTS_PER_HOUR, Integers
from quotepart.contracts.metering.rules.curve import Curve, kilowatt_hours
from quotepart.core.money import ZERO, Exact

Scores = NDArray[np.floating]
# A year holds each month's curve, and the class of each of its points.
Year = Sequence[tuple[Curve, Integers]]


@dataclass(frozen=True)
class YearlyCost:
    """A year's cost is not rounded monthly, so it may be slightly off twelve invoices."""

    fixed: Decimal
    power: Decimal
    energy: Decimal
    overruns: Decimal
    cta: Decimal

    @property
    def total(self) -> Decimal:
        return self.fixed + self.power + self.energy + self.overruns + self.cta


def yearly_cost(
    grid: Grid, year: Year, powers: Powers, priced_on: date, meters: int = 1
) -> YearlyCost:
    uses = [use for curve, classes in year for use in use_by_class(curve, classes, powers)]
    if grid.structure == FLAT:
        energy = Fraction(running_amount(grid, *_energy_and_hours(year), powers[0]))
    else:
        energy = (
            sum((use.kwh * Fraction(grid.energy_cents[use.index]) for use in uses), Fraction(0))
            / 100
        )
    overruns = sum((grid.overrun_prices[use.index] * use.overrun_kw for use in uses), ZERO)
    fixed, power = grid.management + meters * grid.metering, grid.power_charge(powers)
    cta = (fixed + power) * grid.cta_percent(priced_on) / 100
    parts: list[Exact] = [fixed, power, energy, overruns, cta]
    return YearlyCost(*map(grid.round, parts))


def best_powers(grid: Grid, year: Year, priced_on: date) -> Powers:
    """Return the powers that would have cost least for that year's curve on that grid."""
    peak_w = max(int(curve.watts.max()) for curve, _classes in year)
    candidates = np.arange(1, max(1, -(-peak_w // 1000)) + 1)
    with_cta = 1 + grid.cta_percent(priced_on) / 100

    # totals[i] holds the lowest cost of classes 0 to i, for each candidate power of class i.
    totals: list[Scores] = []
    for index, price in enumerate(grid.power_prices):
        following = grid.power_prices[index + 1 :][:1] or (ZERO,)
        cost = float(with_cta * (price - following[0])) * candidates
        for curve, classes in year:
            cost += float(grid.overrun_prices[index]) * _overrun_kw_by_candidate(
                curve.watts[classes == index], candidates
            )
        totals.append(cost + np.minimum.accumulate(totals[-1]) if totals else cost)
    if grid.structure == FLAT:
        at_1_kw = running_amount(grid, *_energy_and_hours(year), 1)
        totals[0] += float(at_1_kw) * candidates ** float(1 - (grid.usage_exponent or 0))

    powers, ceiling = [], len(candidates)
    for total in reversed(totals):
        ceiling = int(total[:ceiling].argmin()) + 1
        powers.append(ceiling)
    return tuple(reversed(powers))


def _energy_and_hours(year: Year) -> tuple[Fraction, Fraction]:
    watts = np.concatenate([curve.watts for curve, _classes in year])
    return kilowatt_hours(watts), Fraction(len(watts), SLOTS_PER_HOUR)


def _overrun_kw_by_candidate(watts: Integers, candidates: Integers) -> Scores:
    """Return √Σ ΔP² at every candidate power, from running sums of the loads above it."""
    if not len(watts):
        return np.zeros(len(candidates))
    # Loads are measured down from the peak, which keeps the sums small where precision matters.
    below_peak = np.sort(watts.max() - watts) / 1000
    margin = watts.max() / 1000 - candidates
    count = np.searchsorted(below_peak, margin)
    sums, squares = (np.append(0, np.cumsum(below_peak**power))[count] for power in (1, 2))
    return np.sqrt(np.maximum(count * margin**2 - 2 * margin * sums + squares, 0))
