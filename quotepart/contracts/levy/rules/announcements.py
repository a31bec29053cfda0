"""This module says when an announced power takes effect, and which one holds on a given day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from quotepart.core.periods import next_month

ANNUAL, REINFORCEMENT, MOVE_IN = "annual", "reinforcement", "move_in"
# Of the announcements that are received together and take effect together, the last here wins.
_PRECEDENCE = (ANNUAL, MOVE_IN, REINFORCEMENT)


class Announced(NamedTuple):
    """This is an announced power."""

    holds_from: date
    received_on: date
    power_kva: Decimal
    reason: str

    @property
    def rank(self) -> tuple[date, date, int]:
        """Announcements rank by day of effect, then by day of receipt, then by reason."""
        return self.holds_from, self.received_on, _PRECEDENCE.index(self.reason)


def next_deadline(day: date) -> date:
    """Return the first 30 June on or after that day: the deadline for annual announcements."""
    deadline = date(day.year, 6, 30)
    return deadline if day <= deadline else deadline.replace(year=day.year + 1)


def annual_effect(received_on: date) -> date:
    """Return the 1 January from which an annual announcement received that day holds."""
    return date(next_deadline(received_on).year + 1, 1, 1)


def move_in_deadline(moved_in_on: date) -> date:
    """Return the last day to announce a power after a move-in: the 15th of the next month."""
    return next_month(moved_in_on).replace(day=15)


def holds_from(reason: str, received_on: date, effective_on: date | None) -> date:
    """Return the first day on which an announcement applies."""
    if reason == ANNUAL or effective_on is None:
        return annual_effect(received_on)
    return next_month(effective_on) if reason == MOVE_IN else effective_on


def is_void(announcement: Announced, others: Iterable[Announced], day: date) -> bool:
    """Tell whether an annual announcement has been overtaken by that day.

    A reinforcement or a move-in that was received after it replaces it on taking effect. The
    annual figure would otherwise undo, on 1 January, a power that was agreed more recently.
    """
    return announcement.reason == ANNUAL and any(
        other.reason != ANNUAL
        and other.received_on > announcement.received_on
        and other.holds_from <= day
        for other in others
    )


def in_force(announced: Sequence[Announced], day: date) -> Announced | None:
    """Return the announcement that took effect last by that day, among those that are not void."""
    started = (each for each in announced if each.holds_from <= day)
    valid = (each for each in started if not is_void(each, announced, day))
    return max(valid, key=lambda each: each.rank, default=None)


def find_capacity(connection_kva: Decimal, announced: Iterable[Announced], day: date) -> Decimal:
    """Return a connection's capacity on a day. Only a reinforcement raises it."""
    reinforced = (
        each.power_kva
        for each in announced
        if each.reason == REINFORCEMENT and each.holds_from <= day
    )
    return max([connection_kva, *reinforced])


def split_by_power(
    power_kva: Decimal, announced: list[Announced], start: date, stop: date
) -> Iterator[tuple[Decimal, date, date]]:
    """Split the span where an announcement starts, and yield each part's power, start and end."""
    cuts = sorted({each.holds_from for each in announced if start < each.holds_from < stop})
    for first, end in pairwise((start, *cuts, stop)):
        latest = in_force(announced, first)
        yield latest.power_kva if latest else power_kva, first, end
