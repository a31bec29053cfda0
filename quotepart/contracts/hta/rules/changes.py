"""This module prices the reversal of a change of powers within twelve months (4.4.1, 4.4.2)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from quotepart.contracts.hta.rules.tariff import Grid
from quotepart.contracts.hta.rules.timeline import Change, Span, Timeline
from quotepart.contracts.hta.rules.usage import HOURS_A_YEAR, running_amount
from quotepart.core.money import ZERO, to_decimal
from quotepart.core.periods import add_months, calendar_months, months_from


class Use(NamedTuple):
    kwh: Fraction
    hours: Fraction


@dataclass(frozen=True)
class TopUp:
    """This is what a past month owes when an increase reverses a decrease.

    Its yearly power charge F is raised from `held` to `level`, less the `earlier` top-ups.
    """

    month: date
    level: Decimal
    held: Decimal
    earlier: Fraction

    @property
    def amount(self) -> Fraction:
        return max(Fraction(0), Fraction(self.level - self.held) / 12 - self.earlier)


@dataclass(frozen=True)
class Remainder:
    """This is what a decrease owes for the rest of the year that an increase committed to."""

    before: Decimal
    after: Decimal
    months_held: int

    @property
    def amount(self) -> Fraction:
        return Fraction(max(ZERO, self.before - self.after)) * (12 - self.months_held) / 12


@dataclass(frozen=True)
class UsageTopUp:
    """This is the flat tariff's `TopUp` for usage, over a span of unchanged power."""

    span: Span
    level_kw: int
    repriced: Decimal
    billed: Decimal
    earlier: Decimal

    @property
    def amount(self) -> Decimal:
        return max(ZERO, self.repriced - self.billed - self.earlier)


@dataclass(frozen=True)
class UsageRemainder:
    """This is the flat tariff's `Remainder` for usage."""

    span: Span
    billed: Decimal
    hours: Fraction
    # This is u, the year's mean power as a share of the power given up.
    share: Fraction
    exponent: Decimal

    @property
    def amount(self) -> Decimal:
        share = to_decimal(self.share)
        return self.billed * to_decimal(HOURS_A_YEAR / self.hours) * (share**self.exponent - share)


class ChangeCosts:
    """This prices each change by the grid of the day that it falls due, and rounds nothing."""

    def __init__(
        self, timeline: Timeline, grid_on: Callable[[date], Grid], use: Callable[[Span], Use]
    ) -> None:
        self.timeline = timeline
        self.grid_on = grid_on
        self.use = cache(use)
        self.top_ups = cache(lambda change: list(self._compute_top_ups(change)))
        self.usage_top_ups = cache(lambda change: list(self._compute_usage_top_ups(change)))

    def recent(self, change: Change) -> list[Change]:
        """Return the changes made less than twelve months before this one.

        Those before a change in the number of classes are left out.
        """
        changes, since = self.timeline.changes, self.timeline.comparable_since(change.dated)
        return [
            each
            for each in changes[: changes.index(change)]
            if each.dated >= since and calendar_months(each.dated, change.dated) < 12
        ]

    def remainder(self, change: Change) -> Remainder | None:
        increases = [each for each in self.recent(change) if each.is_increase]
        if not (change.is_decrease and increases):
            return None
        charge = self.grid_on(change.due_on).power_charge
        months = calendar_months(increases[-1].dated, change.dated)
        return Remainder(charge(change.before), charge(change.after), months)

    def usage_remainder(self, change: Change) -> UsageRemainder | None:
        if self.remainder(change) is None:
            return None
        grid, span = self.grid_on(change.due_on), self._spans(change)[-1]
        use, (before,), (after,) = self.use(span), change.before, change.after
        left = max(Fraction(0), 1 - use.hours / HOURS_A_YEAR)
        assert grid.usage_exponent is not None
        return UsageRemainder(
            span,
            running_amount(grid, *use, before),
            use.hours,
            1 - (1 - Fraction(after, before)) * left,
            grid.usage_exponent,
        )

    def _find_reversed_decrease(self, change: Change) -> Change | None:
        """Return the earliest recent decrease, if this change is an increase that reverses it."""
        decreases = (each for each in self.recent(change) if each.is_decrease)
        return next(decreases, None) if change.is_increase else None

    def _spans(self, change: Change) -> list[Span]:
        return self.timeline.spans(self.timeline.comparable_since(change.dated), change.dated)

    def _compute_top_ups(self, change: Change) -> Iterator[TopUp]:
        if (decrease := self._find_reversed_decrease(change)) is None:
            return
        charge = self.grid_on(change.due_on).power_charge
        paid = [part for each in self.recent(change) for part in self.top_ups(each)]
        highest = charge(decrease.before)
        for month in months_from(decrease.dated, add_months(change.dated, -1)):
            held = charge(self.timeline.on(month).powers)
            highest = max(highest, held)
            earlier = sum((part.amount for part in paid if part.month == month), Fraction(0))
            yield TopUp(month, min(charge(change.after), highest), held, earlier)

    def _compute_usage_top_ups(self, change: Change) -> Iterator[UsageTopUp]:
        if (decrease := self._find_reversed_decrease(change)) is None:
            return
        grid, spans = self.grid_on(change.due_on), self._spans(change)
        paid = [part for each in self.recent(change) for part in self.usage_top_ups(each)]
        high = next(span for span in spans if span.stop >= decrease.dated)
        for span in spans[spans.index(high) + 1 :]:
            (high_kw,), (held_kw,), (new_kw,) = high.powers, span.powers, change.after
            if held_kw >= high_kw:
                high = span
            elif held_kw < new_kw:
                use = self.use(span)
                if new_kw < high_kw:
                    repriced = running_amount(grid, *use, new_kw)
                else:
                    year = high._replace(first=max(high.first, add_months(high.stop, -12)))
                    repriced = _added_running_amount(grid, self.use(year), use, high_kw)
                earlier = sum((part.amount for part in paid if part.span == span), ZERO)
                billed = running_amount(grid, *use, held_kw)
                yield UsageTopUp(span, min(new_kw, high_kw), repriced, billed, earlier)


def _added_running_amount(grid: Grid, before: Use, more: Use, power_kw: int) -> Decimal:
    """Return what `more` would have added to the running amount, had the power never fallen."""
    whole = running_amount(grid, before.kwh + more.kwh, before.hours + more.hours, power_kw)
    return whole - running_amount(grid, *before, power_kw)
