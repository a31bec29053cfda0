"""What a change of powers owes on the day that it takes effect (4.4)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np

from quotepart.billing.activities import Finding
from quotepart.contracts.hta import explanations
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.problems import awaited_curve, no_grid
from quotepart.contracts.hta.rules import usage
from quotepart.contracts.hta.rules.calendar import FLAT
from quotepart.contracts.hta.rules.changes import ChangeCosts, Use
from quotepart.contracts.hta.rules.tariff import cents
from quotepart.contracts.hta.rules.timeline import Change, Span
from quotepart.contracts.metering.rules.clock import SLOTS_PER_HOUR, instant_of, slot_of
from quotepart.contracts.metering.rules.curve import GAP, Curve, kilowatt_hours
from quotepart.core.money import ZERO
from quotepart.core.periods import add_months


class _NoGridError(Exception):
    """Its argument is the month."""


class _NoCurveError(Exception):
    """Its argument is the month."""


def change_charges(facts: ContractFacts, change: Change) -> Iterator[Finding]:
    """An observation that the contract's end cut short still owes its top-up."""
    if change.dated >= facts.stop:
        return
    if month := facts.month(change.due_on):
        yield from _ChangeCharges(facts, change, month)
    else:
        yield no_grid(facts, change.due_on, (f"{change.due_on}/",), change.due_on)


class _ChangeCharges:
    def __init__(self, facts: ContractFacts, change: Change, month: Month) -> None:
        """`month` is the one that starts on the day that the change falls due."""
        self.facts = facts
        self.change = change
        self.month = month
        self.costs = ChangeCosts(facts.timeline, lambda day: self._month(day).grid, self._use)
        # The end of an observation may share its day with an amendment.
        self.prefix = "observation" if change.is_observation else "change"

    def __iter__(self) -> Iterator[Finding]:
        parts = {"rebate": self._rebate, "power": self._power, "usage": self._usage}
        for name, part in parts.items():
            key, day = f"{self.prefix}/{name}", self.month.first
            try:
                yield from part(key)
            except _NoGridError as error:
                yield no_grid(self.facts, error.args[0], self.month.keys(key), day)
            except _NoCurveError as error:
                yield awaited_curve(self.facts, error.args[0], self.month.keys(key), day)

    def _rebate(self, key: str) -> Iterator[Finding]:
        change, first = self.change, add_months(self.change.dated, -1)
        if change.is_observation or not change.is_increase or first < self.facts.contract.starts_on:
            return
        last = self._month(first)
        if last.is_observed or self.facts.life.is_suspended(first, last.stop):
            return
        if last.awaits:
            raise _NoCurveError(last.awaits)
        curve = self._curve(first, last.stop)
        classes = self.facts.classes(last.grid.structure, first, last.slots)
        raised = tuple(map(max, last.powers, change.after))
        billed, left = (
            sum(
                (
                    use.overrun(last.grid)
                    for use in usage.use_by_class(
                        curve, classes, powers, self.facts.allowed_watts(last.slots)
                    )
                ),
                ZERO,
            )
            for powers in (last.powers, raised)
        )
        if billed > left:
            formula = explanations.overrun_rebate(change, billed, left)
            amount = -cents((billed - left) / 2)
            owed = self.facts.owed(
                kinds.OVERRUN_REBATE, last, key, self.month.first, amount, formula
            )
            yield replace(owed, key=self.month.keys(key)[0])

    def _power(self, key: str) -> Iterator[Finding]:
        self._check_powers_are_known()
        top_ups, remainder = self.costs.top_ups(self.change), self.costs.remainder(self.change)
        total = sum(
            (each.amount for each in top_ups), remainder.amount if remainder else Fraction(0)
        )
        if amount := cents(total):
            formula = explanations.power_change(self.change, top_ups, remainder)
            yield self.facts.owed(
                kinds.POWER_CHANGE, self.month, key, self.month.first, amount, formula
            )

    def _usage(self, key: str) -> Iterator[Finding]:
        if self.month.grid.structure != FLAT:
            return
        self._check_powers_are_known()
        top_ups = self.costs.usage_top_ups(self.change)
        remainder = self.costs.usage_remainder(self.change)
        total = sum((each.amount for each in top_ups), remainder.amount if remainder else ZERO)
        if amount := cents(total):
            formula = explanations.usage_change(self.change, top_ups, remainder)
            yield self.facts.owed(
                kinds.POWER_CHANGE_USAGE, self.month, key, self.month.first, amount, formula
            )

    def _check_powers_are_known(self) -> None:
        if recent := self.costs.recent(self.change):
            for step in self.facts.timeline.steps:
                if step.awaits and recent[0].dated <= step.start <= self.change.due_on:
                    raise _NoCurveError(step.awaits)

    def _month(self, first: date) -> Month:
        if month := self.facts.month(first):
            return month
        raise _NoGridError(first)

    def _curve(self, first: date, stop: date) -> Curve:
        curve = self.facts.billed_curve(first, stop)
        if len(gaps := np.flatnonzero(curve.watts == GAP)):
            raise _NoCurveError(instant_of(curve.start + int(gaps[0])).date().replace(day=1))
        return curve

    def _use(self, span: Span) -> Use:
        hours = Fraction(slot_of(span.stop) - slot_of(span.first), SLOTS_PER_HOUR)
        return Use(kilowatt_hours(self._curve(span.first, span.stop).watts), hours)
