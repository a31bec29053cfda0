"""One contract's facts, each read only if a month needs it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from quotepart.billing.activities import ChargeKind
from quotepart.billing.ledger.difference import Owed, Terms
from quotepart.contracts.hta import models
from quotepart.contracts.hta.rules import calendar
from quotepart.contracts.hta.rules.tariff import Grid, Powers, grid_for
from quotepart.contracts.metering.curves import load_curve
from quotepart.contracts.metering.rules.clock import Integers, slot_of, slots_within
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core import french
from quotepart.core.periods import add_months, calendar_months, next_month
from quotepart.core.text import Text, in_french


@dataclass(frozen=True)
class Month:
    """The terms in force in one month."""

    first: date
    # The 1st of the next month, unless the contract ends sooner.
    stop: date
    grid: Grid
    powers: Powers
    # Where the flat tariff's running amount last restarted.
    period_start: date

    @property
    def slots(self) -> range:
        return range(slot_of(self.first), slot_of(self.stop))

    @property
    def following(self) -> date:
        return next_month(self.first)


class ContractFacts:
    def __init__(self, contract: models.Contract) -> None:
        self.contract = contract
        self.grids = models.Tariff.grids(code=contract.tariff)

    def month(self, first: date) -> Month | None:
        """None if no grid with the contract's number of classes covers it."""
        contract, grid = self.contract, grid_for(self.grids, first)
        if grid is None or len(grid.power_prices) != len(contract.powers):
            return None
        years = calendar_months(contract.starts_on, first) // 12
        stop = min(next_month(first), contract.ends_on or date.max)
        return Month(first, stop, grid, contract.powers, add_months(contract.starts_on, 12 * years))

    def curves(self, first: date, stop: date) -> dict[str, Curve]:
        outages = [slots_within(outage.started_at, outage.ended_at) for outage in self.outages]
        return {point: load_curve(point, first, stop, outages) for point in self.contract.points}

    def curve(self, first: date, stop: date) -> Curve:
        return Curve.added(list(self.curves(first, stop).values()))

    def classes(self, structure: str, month: date, slots: range) -> Integers:
        signalled = self.peak_days if structure == calendar.FIVE_MOBILE else ()
        local = calendar.Calendar(
            structure,
            calendar.parse_hours(self.contract.peak_hours),
            calendar.parse_hours(self.contract.offpeak_hours),
            tuple(each for each in signalled if each[0].replace(day=1) == month),
        )
        return calendar.classes_of(local, month, slots)

    @cached_property
    def outages(self) -> list[models.Outage]:
        return list(self.contract.outages.all())

    @cached_property
    def supplements(self) -> list[models.Supplement]:
        return list(self.contract.supplements.all())

    @cached_property
    def readings(self) -> dict[date, models.ReactiveReading]:
        return {reading.month: reading for reading in self.contract.readings.all()}

    @cached_property
    def peak_days(self) -> list[tuple[date, calendar.Hours]]:
        rows = models.PeakDay.objects.values_list("day", "hours")
        return [(day, calendar.parse_hours(hours)) for day, hours in rows]

    @cached_property
    def indices(self) -> dict[tuple[str, int], Decimal]:
        return {(each.series, each.year): each.value for each in models.IndexValue.objects.all()}

    def owed(
        self,
        kind: ChargeKind,
        month: Month,
        key: str,
        due_on: date,
        amount: Decimal,
        formula: tuple[str, str, Terms],
        label: Text = "",
        **more: object,
    ) -> Owed:
        """`formula` is the arithmetic, its article, and the terms that went into it."""
        arithmetic, article, terms = formula
        return Owed(
            key=f"{month.first}/{key}",
            party_id=self.contract.party_id,
            kind=kind.code,
            currency="EUR",
            due_on=due_on,
            amount=amount,
            subject=self.contract.reference,
            label=f"{in_french(label or kind.label)}, {french.month(month.first)}",
            explanation=french.fill(
                "{arithmetic} = {amount} ({article} ; tarif {code} du {valid_from}).",
                arithmetic=arithmetic,
                amount=french.money(abs(amount), "EUR"),
                article=article,
                code=month.grid.code,
                valid_from=french.short_day(month.grid.valid_from),
            ),
            terms=terms,
            **more,  # type: ignore[arg-type]
        )
