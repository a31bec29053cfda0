"""This module prices energy, overruns and reactive energy (7.1.4, 7.1.6, 7.1.8, 8.1.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from quotepart.contracts.hta.rules.calendar import within
from quotepart.contracts.hta.rules.tariff import Grid
from quotepart.contracts.metering.rules.clock import DAY, Integers, local_seconds
from quotepart.contracts.metering.rules.curve import Curve, kilowatt_hours
from quotepart.core.money import ZERO, to_decimal

HOURS_A_YEAR = 8760
FREE_TANGENT = Fraction(2, 5)
_DAYTIME = ((6 * 60, 22 * 60),)


@dataclass(frozen=True)
class ClassUse:
    """This is what a site drew in one time class during one month."""

    index: int
    power_kw: int
    kwh: Fraction
    peak_w: int
    overruns: int
    # This is Σ ΔP², the sum of the squared overruns, in W².
    squares: int

    @property
    def overrun_kw(self) -> Decimal:
        """This is √Σ ΔP², the quantity to which the overrun price applies."""
        return Decimal(self.squares).sqrt().scaleb(-3)

    def energy(self, grid: Grid) -> Decimal:
        return grid.round(self.kwh * Fraction(grid.energy_cents[self.index]) / 100)

    def overrun(self, grid: Grid) -> Decimal:
        return grid.round(grid.overrun_prices[self.index] * self.overrun_kw)


def use_by_class(
    curve: Curve,
    classes: Integers,
    powers: Sequence[int],
    allowed_w: Integers | int = 0,
    capped_w: Integers | None = None,
) -> list[ClassUse]:
    """Return the energy, peak and overruns of each class that occurs in the month."""
    uses = []
    above = curve.watts - limit_watts(powers, classes, allowed_w, capped_w)
    for index, power_kw in enumerate(powers):
        watts = curve.watts[inside := classes == index]
        if len(watts):
            # Python integers are used because their squares cannot overflow.
            excess = above[inside & (above > 0)].tolist()
            squares = sum(each * each for each in excess)
            uses.append(
                ClassUse(
                    index, power_kw, kilowatt_hours(watts), int(watts.max()), len(excess), squares
                )
            )
    return uses


def limit_watts(
    powers: Sequence[int], classes: Integers, allowed_w: Integers | int, capped_w: Integers | None
) -> Integers:
    """Return the power above which each slot is an overrun.

    It is the subscribed power, raised by what a planned overrun allows (7.1.7), then capped for
    non-payment (8.2.2).
    """
    limit = np.maximum(subscribed_watts(powers, classes), allowed_w)
    return limit if capped_w is None else np.minimum(limit, capped_w)


def subscribed_watts(powers: Sequence[int], classes: Integers) -> Integers:
    return 1000 * np.array(powers)[classes]


def planned_kwh(curve: Curve, subscribed_w: Integers, allowed_w: Integers) -> Fraction:
    """Return the energy between the subscribed power and the agreed maximum (7.1.7)."""
    return kilowatt_hours(np.maximum(0, np.minimum(curve.watts, allowed_w) - subscribed_w))


def running_amount(grid: Grid, kwh: Fraction, hours: Fraction, power_kw: int) -> Decimal:
    """Return the flat tariff's R = b × (d / 8760) × (E / (d × P))^c × P, unrounded."""
    if not kwh:
        return ZERO
    assert grid.usage_price is not None
    assert grid.usage_exponent is not None
    load_factor = to_decimal(kwh / (hours * power_kw)) ** grid.usage_exponent
    return grid.usage_price * to_decimal(hours / HOURS_A_YEAR) * load_factor * power_kw


def limited_kwh(grid: Grid, curve: Curve, classes: Integers) -> Fraction:
    """Return the active energy of the hours in which reactive energy is limited."""
    if grid.reactive_hours == "classes":
        return kilowatt_hours(curve.watts[classes < 2])
    return kilowatt_hours(curve.watts[within(_DAYTIME, local_seconds(curve.slots) % DAY // 60)])


def excess_kvarh(active_kwh: Decimal, reactive_kvarh: Decimal, limited: Fraction) -> Fraction:
    """Return (tan φ − 0.4) × the curve's energy in the limited hours, or 0 if that is negative.

    The meter's two registers are used only to find tan φ.
    """
    tangent = Fraction(reactive_kvarh) / Fraction(active_kwh) if active_kwh else Fraction(0)
    return max(Fraction(0), tangent - FREE_TANGENT) * limited
