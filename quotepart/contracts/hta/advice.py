"""This module advises on powers and option from the last twelve complete months of curve (4.1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.models import Contract, Tariff
from quotepart.contracts.hta.rules.advice import Year, YearlyCost, best_powers, yearly_cost
from quotepart.contracts.hta.rules.calendar import CLASS_NAMES, FIVE_MOBILE
from quotepart.contracts.hta.rules.tariff import Grid, Powers, grid_for
from quotepart.contracts.metering.curves import find_recorded_span, month_slots
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core.periods import add_months, months_from
from quotepart.core.text import in_french

_MONTHS_SEARCHED = 36


@dataclass(frozen=True)
class Choice:
    """This is a tariff option at given powers, with what it would cost for a year."""

    grid: Grid
    powers: Powers
    cost: YearlyCost

    @property
    def option(self) -> str:
        return (
            f"{self.grid.code} ({in_french(Tariff.Structure(self.grid.structure).label).lower()})"
        )

    @property
    def by_class(self) -> list[tuple[str, int]]:
        return list(zip(CLASS_NAMES[self.grid.structure], self.powers, strict=True))


@dataclass(frozen=True)
class Advice:
    """This compares a contract's current choice with the best powers of each option."""

    first_month: date
    last_month: date
    priced_on: date
    current: Choice
    # Each option is at its best powers, and the cheapest comes first.
    options: list[Choice]
    leaves_out_mobile: bool
    exceeds_connection: bool

    @property
    def best(self) -> Choice:
        return self.options[0]

    @property
    def saving(self) -> Decimal:
        return self.current.cost.total - self.best.cost.total


def advise(contract: Contract, today: date) -> Advice | None:
    """Return the advice for a contract, at today's prices.

    Return None without twelve complete months of curve in a row, or without a grid for today.
    """
    facts = ContractFacts(contract)
    months, priced_on = _find_last_full_year(facts), today.replace(day=1)
    terms = facts.month(priced_on)
    if months is None or terms is None:
        return None

    def year_for(grid: Grid) -> Year:
        # The advice is for the year to come, so today's hours apply, like today's prices.
        return [
            (curve, facts.classes(grid.structure, month, curve.slots, hours_on=priced_on))
            for month, curve in months
        ]

    def priced(grid: Grid, powers: Powers | None = None) -> Choice:
        year = year_for(grid)
        powers = powers or best_powers(grid, year, priced_on)
        return Choice(grid, powers, yearly_cost(grid, year, powers, priced_on, terms.meters))

    first, last = months[0][0], months[-1][0]
    grids = Tariff.grids(currency=contract.currency)
    offered = [
        grid
        for code in {each.code for each in grids}
        if (grid := grid_for((g for g in grids if g.code == code), priced_on))
    ]
    # With no signalled day, the mobile peak would look cheaper than it is.
    knows_peaks = any(first <= day < add_months(last, 1) for day, _hours in facts.peak_days)
    compared = [
        grid
        for grid in offered
        if knows_peaks or grid.structure != FIVE_MOBILE or grid == terms.grid
    ]
    options = sorted(
        map(priced, compared),
        key=lambda each: (each.cost.total, each.grid != terms.grid, each.grid.code),
    )
    connection_kw = facts.on(today).connection_kw
    exceeds = connection_kw is not None and options[0].powers[-1] > connection_kw
    return Advice(
        first,
        last,
        priced_on,
        priced(terms.grid, terms.powers),
        options,
        len(compared) < len(offered),
        exceeds,
    )


def _find_last_full_year(facts: ContractFacts) -> list[tuple[date, Curve]] | None:
    """Return the latest twelve complete months in a row, among the last 36 recorded."""
    span = find_recorded_span(Point.objects.get(reference=facts.contract.point))
    if span is None:
        return None
    first, stop = max(span[0], add_months(span[1], -_MONTHS_SEARCHED)), span[1]
    curve = facts.curve(first, stop)
    months = [
        (month, curve.part(month_slots(month)))
        for month in months_from(first, add_months(stop, -1))
    ]
    years = (months[end - 12 : end] for end in range(len(months), 11, -1))
    return next((year for year in years if all(part.is_complete for _month, part in year)), None)
