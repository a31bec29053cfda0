"""This module derives each month's tariff and powers from the signed amendments (4.4, 7.1.3)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from quotepart.contracts.hta.rules.calendar import WINTER_MONTHS
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.metering.rules.clock import Integers
from quotepart.core.money import round_half_up
from quotepart.core.periods import add_months, calendar_months

CHOICE_NOTICE = timedelta(days=15)
# This gives the index of a tariff's first summer class, by its number of classes.
FIRST_SUMMER_CLASS = {1: 0, 5: 3, 8: 5}


@dataclass(frozen=True)
class Subscription:
    """This sets new powers, a new tariff, or both. Whatever it leaves empty stays as it was."""

    effective_on: date
    reference: str
    powers: Powers = ()
    tariff: str = ""


@dataclass(frozen=True)
class Observation:
    """During an observation period, the powers rise to those that the site really draws.

    The customer then chooses its new powers, or else keeps the last deemed ones.
    """

    effective_on: date
    reference: str
    months: int
    # The customer's choice of powers is empty unless it came in time.
    choice: Powers = ()

    @property
    def stop(self) -> date:
        return add_months(self.effective_on, self.months)

    @property
    def choice_due_on(self) -> date:
        return self.stop - timedelta(1) - CHOICE_NOTICE


class Cause(Enum):
    """This says why a step of the timeline begins."""

    START = auto()
    AMENDMENT = auto()
    OBSERVED = auto()
    CHOICE = auto()
    FALLBACK = auto()


@dataclass(frozen=True)
class Step:
    """These are the tariff and powers in force from `start` until the next step."""

    start: date
    cause: Cause
    reference: str
    tariff: str
    powers: Powers
    # If set, that observed month still lacks a usable curve, and `powers` is only a minimum.
    awaits: date | None = None


@dataclass(frozen=True)
class Change:
    """This is a change of powers. An observation is dated from its start, and due at its end."""

    dated: date
    due_on: date
    reference: str
    before: Powers
    after: Powers

    @property
    def is_observation(self) -> bool:
        return self.dated != self.due_on

    @property
    def is_increase(self) -> bool:
        return any(new > old for old, new in zip(self.before, self.after, strict=True))

    @property
    def is_decrease(self) -> bool:
        return any(new < old for old, new in zip(self.before, self.after, strict=True))


class Span(NamedTuple):
    """The powers stay the same from `first` to the day before `stop`."""

    first: date
    stop: date
    powers: Powers


def deemed_kw(watts: Integers) -> int:
    """Return a month's deemed power: the mean of its three highest 10-minute powers."""
    highest = np.sort(watts)[-3:].tolist()
    return int(round_half_up(Fraction(sum(highest), 1000 * len(highest)), 0))


class Timeline:
    """This lists a contract's steps and its changes of powers, in date order."""

    def __init__(
        self,
        start: Subscription,
        amendments: Iterable[Subscription | Observation],
        deemed: Callable[[date], int | None],
    ) -> None:
        """Apply the amendments in the order in which they take effect.

        `deemed` returns a month's deemed power, or None while its curve is incomplete.
        """
        self.steps = [Step(start.effective_on, Cause.START, "", start.tariff, start.powers)]
        self.changes: list[Change] = []
        for each in sorted(amendments, key=lambda it: (it.effective_on, type(it) is Observation)):
            if isinstance(each, Observation):
                self._observe(each, deemed)
            else:
                self._subscribe(each)

    def on(self, day: date) -> Step:
        return next((step for step in reversed(self.steps) if step.start <= day), self.steps[0])

    def period_start(self, month: date) -> date:
        """Return the day on which the flat tariff's running amount last restarted.

        It restarts with each step, and every twelve months after that.
        """
        start = self.on(month).start
        return add_months(start, calendar_months(start, month) // 12 * 12)

    def comparable_since(self, day: date) -> date:
        """Return the day of the last change in the number of classes, or else the start.

        Powers are not compared across such a change.
        """
        restarts = (
            new.start
            for old, new in pairwise(self.steps)
            if new.start <= day and len(old.powers) != len(new.powers)
        )
        return max(restarts, default=self.steps[0].start)

    def spans(self, first: date, stop: date) -> list[Span]:
        """Split the period into stretches of unchanged powers."""
        spans: list[Span] = []
        starts = sorted({first, *(step.start for step in self.steps if first < step.start < stop)})
        for start, end in pairwise((*starts, stop)):
            powers = self.on(start).powers
            is_same = spans and spans[-1].powers == powers
            spans.append(Span(spans.pop().first if is_same else start, end, powers))
        return spans

    def _subscribe(self, new: Subscription) -> None:
        last, day = self.steps[-1], new.effective_on
        tariff, powers = new.tariff or last.tariff, new.powers or last.powers
        awaits = None if new.powers else last.awaits
        self.steps.append(Step(day, Cause.AMENDMENT, new.reference, tariff, powers, awaits))
        if new.powers and len(powers) == len(last.powers):
            self.changes.append(Change(day, day, new.reference, last.powers, powers))

    def _observe(self, period: Observation, deemed: Callable[[date], int | None]) -> None:
        """Add a step for each observed month, and one for the end of the observation.

        An observation held wholly in summer leaves the powers of the winter classes alone.
        """
        before = self.steps[-1].powers
        months = [add_months(period.effective_on, index) for index in range(period.months)]
        is_summer = not any(month.month in WINTER_MONTHS for month in months)
        kept = FIRST_SUMMER_CLASS[len(before)] if is_summer else 0
        for month in months:
            last, kw = self.steps[-1], deemed(month)
            powers = (*last.powers[:kept], *(max(each, kw or 0) for each in last.powers[kept:]))
            awaits = last.awaits or (month if kw is None else None)
            self.steps.append(
                Step(month, Cause.OBSERVED, period.reference, last.tariff, powers, awaits)
            )
        closing = replace(self.steps[-1], start=period.stop, cause=Cause.FALLBACK)
        if _is_valid_choice(period.choice, before, closing.powers):
            closing = replace(closing, cause=Cause.CHOICE, powers=period.choice)
        self.steps.append(closing)
        self.changes.append(
            Change(period.effective_on, period.stop, period.reference, before, closing.powers)
        )


def _is_valid_choice(choice: Powers, before: Powers, deemed: Powers) -> bool:
    """Tell whether a choice raises at least one power, and is nowhere below the deemed powers."""
    return (
        len(choice) == len(before)
        and any(new > old for old, new in zip(before, choice, strict=True))
        and all(new >= floor for floor, new in zip(deemed, choice, strict=True))
    )
