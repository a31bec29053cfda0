"""This module computes what a change of powers owes on the day that it falls due (4.4)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np

from quotepart.billing.activities import Finding
from quotepart.contracts.hta import explanations
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.problems import report_incomplete_curve, report_missing_grid
from quotepart.contracts.hta.rules import usage
from quotepart.contracts.hta.rules.calendar import FLAT
from quotepart.contracts.hta.rules.changes import ChangeCosts, Use
from quotepart.contracts.hta.rules.timeline import Change, Span
from quotepart.contracts.metering.rules.clock import SLOTS_PER_HOUR, instant_of, slot_of
from quotepart.contracts.metering.rules.curve import GAP, Curve, kilowatt_hours
from quotepart.core.money import ZERO
from quotepart.core.periods import add_months


class _NoGridError(Exception):
    """No grid covers the month that is given as the argument."""


class _NoCurveError(Exception):
    """The curve is incomplete in the month that is given as the argument."""


def compute_change_charges(facts: ContractFacts, change: Change) -> Iterator[Finding]:
    """Yield the rebate and the charges of one change of powers.

    An observation that the contract's end cut short still owes its top-up.
    """
    if change.dated >= facts.stop:
        return
    if month := facts.month(change.due_on):
        yield from _ChangeCharges(facts, change, month)
    else:
        yield report_missing_grid(facts, change.due_on, (f"{change.due_on}/",), change.due_on)


class _ChangeCharges:
    def __init__(self, facts: ContractFacts, change: Change, month: Month) -> None:
        """Take as `month` the one that starts on the day that the change falls due."""
        self.facts = facts
        self.change = change
        self.month = month
        self.costs = ChangeCosts(
            facts.timeline, lambda day: self._require_month(day).grid, self._measure_use
        )
        # An observation may end on the day of an amendment, so their charges need distinct keys.
        self.prefix = "observation" if change.is_observation else "change"

    def __iter__(self) -> Iterator[Finding]:
        parts = {
            "rebate": self._credit_overruns,
            "power": self._charge_power,
            "usage": self._charge_usage,
        }
        for name, part in parts.items():
            key, day = f"{self.prefix}/{name}", self.month.first
            try:
                yield from part(key)
            except _NoGridError as error:
                yield report_missing_grid(self.facts, error.args[0], self.month.keys(key), day)
            except _NoCurveError as error:
                yield report_incomplete_curve(self.facts, error.args[0], self.month.keys(key), day)

    def _credit_overruns(self, key: str) -> Iterator[Finding]:
        """Credit half of the previous month's overruns that an increase would have avoided."""
        change, first = self.change, add_months(self.change.dated, -1)
        if change.is_observation or not change.is_increase or first < self.facts.contract.starts_on:
            return
        last = self._require_month(first)
        if last.is_observed or self.facts.life.is_suspended(first, last.stop):
            return
        if last.awaits:
            raise _NoCurveError(last.awaits)
        curve = self._require_curve(first, last.stop)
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
            formula = explanations.overrun_rebate(last.grid, change, billed, left)
            amount = -last.grid.round((billed - left) / 2)
            owed = self.facts.owed(
                kinds.OVERRUN_REBATE, last, key, self.month.first, amount, formula
            )
            yield replace(owed, key=self.month.keys(key)[0])

    def _charge_power(self, key: str) -> Iterator[Finding]:
        """Charge for reversing a change of powers within twelve months."""
        self._check_powers_are_known()
        top_ups, remainder = self.costs.top_ups(self.change), self.costs.remainder(self.change)
        total = sum(
            (each.amount for each in top_ups), remainder.amount if remainder else Fraction(0)
        )
        if amount := self.month.grid.round(total):
            formula = explanations.power_change(self.month.grid, self.change, top_ups, remainder)
            yield self.facts.owed(
                kinds.POWER_CHANGE,
                self.month,
                key,
                self.month.first,
                amount,
                formula,
                is_one_off=True,
            )

    def _charge_usage(self, key: str) -> Iterator[Finding]:
        """Charge the flat tariff's usage part for reversing a change within twelve months."""
        if self.month.grid.structure != FLAT:
            return
        self._check_powers_are_known()
        top_ups = self.costs.usage_top_ups(self.change)
        remainder = self.costs.usage_remainder(self.change)
        total = sum((each.amount for each in top_ups), remainder.amount if remainder else ZERO)
        if amount := self.month.grid.round(total):
            formula = explanations.usage_change(self.month.grid, self.change, top_ups, remainder)
            yield self.facts.owed(
                kinds.POWER_CHANGE_USAGE,
                self.month,
                key,
                self.month.first,
                amount,
                formula,
                is_one_off=True,
            )

    def _check_powers_are_known(self) -> None:
        if recent := self.costs.recent(self.change):
            for step in self.facts.timeline.steps:
                if step.awaits and recent[0].dated <= step.start <= self.change.due_on:
                    raise _NoCurveError(step.awaits)

    def _require_month(self, first: date) -> Month:
        if month := self.facts.month(first):
            return month
        raise _NoGridError(first)

    def _require_curve(self, first: date, stop: date) -> Curve:
        curve = self.facts.billed_curve(first, stop)
        if len(gaps := np.flatnonzero(curve.watts == GAP)):
            raise _NoCurveError(instant_of(curve.start + int(gaps[0])).date().replace(day=1))
        return curve

    def _measure_use(self, span: Span) -> Use:
        hours = Fraction(slot_of(span.stop) - slot_of(span.first), SLOTS_PER_HOUR)
        return Use(kilowatt_hours(self._require_curve(span.first, span.stop).watts), hours)
