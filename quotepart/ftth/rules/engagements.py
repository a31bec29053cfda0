"""This module turns engagements into steps, each adding to the rate (§1.1, §1.5)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, kw_only=True)
class Engagement:
    id: int
    reference: str
    operator: str
    received_on: date
    # This is the operator's total rate after this step, not the increase.
    rate_percent: int
    terminated_on: date | None = None


@dataclass(frozen=True, kw_only=True)
class Step(Engagement):
    """A step is an engagement with the rate that it adds and the day on which it ends."""

    added_percent: int
    # This is the first day on which the step owes nothing.
    ends_on: date

    def is_in_force(self, day: date) -> bool:
        return self.received_on <= day < self.ends_on


def steps_of(engagements: Iterable[Engagement]) -> list[Step]:
    """Return the steps of these engagements, in the order they were received.

    A termination ends all of its operator's earlier steps, and a later step starts again from 0.
    """
    ordered = sorted(
        engagements, key=lambda each: (each.received_on, each.rate_percent, each.operator)
    )
    steps: list[Step] = []
    for engagement in ordered:
        terminations = (
            each.terminated_on
            for each in ordered
            if each.operator == engagement.operator
            and each.terminated_on
            and each.terminated_on > engagement.received_on
        )
        before = rate_on(steps, engagement.operator, engagement.received_on)
        added, ends_on = engagement.rate_percent - before, min(terminations, default=date.max)
        steps.append(Step(**vars(engagement), added_percent=added, ends_on=ends_on))
    return steps


def rate_on(steps: Sequence[Step], operator: str, day: date) -> int:
    return sum(step.added_percent for step in _select_in_force(steps, operator, day))


def monthly_rate_on(steps: Sequence[Step], operator: str, day: date) -> int | None:
    """Return the rate that prices a line. An increase counts from the next month (§1.1)."""
    in_force = _select_in_force(steps, operator, day)
    if not in_force:
        return None
    earlier = [step for step in in_force if step.received_on < day.replace(day=1)]
    return (earlier or in_force[:1])[-1].rate_percent


def _select_in_force(steps: Sequence[Step], operator: str, day: date) -> list[Step]:
    return [step for step in steps if step.operator == operator and step.is_in_force(day)]
