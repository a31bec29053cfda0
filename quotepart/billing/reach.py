"""How far back a change of facts reaches, so that what it cannot touch is not computed again."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from quotepart.core.changes import changed_fields


class Reach(NamedTuple):
    # No amount due before this day is affected.
    since: date = date.min
    # If given, only the amounts whose key starts with one of these.
    parts: frozenset[str] = frozenset()


EVERYTHING = Reach()

# The first due date affected, from a fact before and after. An addition or a deletion has one None.
Reacher = Callable[[Any, Any], date]


def from_day(day_of: Callable[[Any], date]) -> Reacher:
    """For a fact that affects nothing before a day of its own."""
    return lambda old, new: min(day_of(fact) for fact in (old, new) if fact)


def if_added(day_of: Callable[[Any], date]) -> Reacher:
    return lambda old, new: date.min if old else day_of(new)


def from_start_or_end(old: Any, new: Any) -> date:
    """For what runs from `starts_on` until `ends_on`. Ending it leaves its earlier months alone."""
    if old and new and changed_fields(old, new) == ["ends_on"]:
        return min(filter(None, (old.ends_on, new.ends_on))).replace(day=1)
    return min(fact.starts_on for fact in (old, new) if fact)
