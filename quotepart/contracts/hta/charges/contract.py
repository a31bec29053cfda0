"""This module loads the facts that price one contract, each only when a month needs it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from quotepart.billing.activities import ChargeKind
from quotepart.billing.amounts import Owed
from quotepart.billing.served import served_in
from quotepart.contracts.hta import models
from quotepart.contracts.hta.explanations import Formula
from quotepart.contracts.hta.rules import calendar
from quotepart.contracts.hta.rules.tariff import Grid, Powers, grid_for
from quotepart.contracts.hta.rules.timeline import Cause
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.curves import month_slots
from quotepart.contracts.metering.rules.clock import Integers, slot_of, slots_within
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core import french
from quotepart.core.periods import months_from, next_month
from quotepart.core.text import Text, in_french


@dataclass(frozen=True)
class Month:
    """These are the terms in force in one month."""

    first: date
    # This is the 1st of the next month, unless the contract ends sooner.
    stop: date
    grid: Grid
    powers: Powers
    # The flat tariff's running amount last restarted on this day.
    period_start: date
    is_observed: bool
    # If set, that observed month still lacks a usable curve, and `powers` is only a minimum.
    awaits: date | None
    meters: int
    loss_factor: Decimal

    @property
    def power_due_on(self) -> date:
        """An observed month's power is only known, and so due, once the month is over."""
        return self.following if self.is_observed else self.first

    def keys(self, *names: str) -> tuple[str, ...]:
        """Return the keys, or key prefixes, of this month's charges with these names."""
        return tuple(f"{self.first}/{name}" for name in names)

    @property
    def slots(self) -> range:
        return range(slot_of(self.first), slot_of(self.stop))

    @property
    def following(self) -> date:
        return next_month(self.first)


class ContractFacts(ContractTerms):
    """This adds to a contract's terms the grids, curves and readings that price them."""

    @cached_property
    def grids(self) -> list[Grid]:
        codes = {step.tariff for step in self.timeline.steps}
        return models.Tariff.grids(code__in=codes, currency=self.contract.currency)

    def month(self, first: date) -> Month | None:
        """Return a month's terms, or None if it has no grid with the right number of classes."""
        step = self.timeline.on(first)
        grid = grid_for((each for each in self.grids if each.code == step.tariff), first)
        if grid is None or len(grid.power_prices) != len(step.powers):
            return None
        version = self.versions.on(first)
        return Month(
            first,
            min(next_month(first), self.stop),
            grid,
            step.powers,
            self.timeline.period_start(first),
            step.cause is Cause.OBSERVED,
            step.awaits,
            version.meters,
            version.loss_factor,
        )

    def billed_curve(self, first: date, stop: date) -> Curve:
        """Return the curve with each wholly suspended month at zero, so that it needs no file."""
        curve = self.curve(first, stop)
        for month in months_from(first, stop):
            if self.life.is_suspended(month, next_month(month)):
                curve.watts[curve.positions(month_slots(month))] = 0
        return curve

    def allowed_watts(self, slots: range) -> Integers:
        """Return the power that a planned overrun allows at each slot, or 0 outside one."""
        allowed = Curve.measured(slots.start, np.zeros(len(slots), dtype=np.int64))
        for each in self.amendments:
            if each.starts_at and each.ends_at and each.max_kw:
                window = allowed.positions(slots_within(each.starts_at, each.ends_at))
                allowed.watts[window] = 1000 * each.max_kw
        return allowed.watts

    @cached_property
    def limitations(self) -> list[models.Limitation]:
        return list(self.contract.limitations.all())

    def limitations_within(self, first: date, stop: date) -> list[models.Limitation]:
        return [
            it
            for it in self.limitations
            if it.starts_on < stop and first < (it.ends_on or date.max)
        ]

    def capped_watts(self, slots: range) -> Integers | None:
        """Return each slot's limit for non-payment, or None if the contract never had one."""
        if not self.limitations:
            return None
        capped = Curve.measured(slots.start, np.full(len(slots), np.iinfo(np.int64).max))
        for each in self.limitations:
            stop = slot_of(each.ends_on) if each.ends_on else slots.stop
            window = capped.positions(range(slot_of(each.starts_on), stop))
            capped.watts[window] = np.minimum(capped.watts[window], 1000 * each.max_kw)
        return capped.watts

    def curve_link(self, month: date) -> str:
        return f"{self.contract.get_absolute_url()}?span=month&at={month}#curve"

    def classes(
        self, structure: str, month: date, slots: range, hours_on: date | None = None
    ) -> Integers:
        """Return the time class of each slot, by the contract's own peak and off-peak hours.

        Those are the month's hours, unless `hours_on` asks for those of another day.
        """
        version = self.versions.on(hours_on or month)
        signalled = self.peak_days if structure == calendar.FIVE_MOBILE else ()
        local = calendar.Calendar(
            structure,
            calendar.parse_hours(version.peak_hours),
            calendar.parse_hours(version.offpeak_hours),
            tuple(each for each in signalled if each[0].replace(day=1) == month),
        )
        return calendar.classes_of(local, month, slots)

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
        formula: Formula,
        label: Text = "",
        *,
        is_one_off: bool = False,
        **more: object,
    ) -> Owed:
        """Build one of the month's charges, with its French label and explanation.

        It pays for the month's days, or only for the day when it is due if it is a one-off.
        """
        arithmetic, article, terms = formula
        return Owed(
            key=f"{month.first}/{key}",
            party_id=self.customer_id(month.first),
            kind=kind.code,
            currency=self.contract.currency,
            due_on=due_on,
            served=None if is_one_off else served_in(month.first, stop=month.stop),
            amount=amount,
            subject=self.contract.reference,
            label=f"{in_french(label or kind.label)}, {french.month(month.first)}",
            explanation=french.fill(
                "{arithmetic} = {amount} ({article} ; tarif {code} du {valid_from}).",
                arithmetic=arithmetic,
                amount=french.money(abs(amount), self.contract.currency),
                article=article,
                code=month.grid.code,
                valid_from=french.short_day(month.grid.valid_from),
            ),
            terms=terms,
            **more,  # type: ignore[arg-type]
        )
