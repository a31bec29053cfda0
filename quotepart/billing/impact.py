"""What a change of facts can touch, so that nothing else is computed again or blamed on it."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple

from quotepart.core.facts.changes import changed_fields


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


class Influence(NamedTuple):
    """Amounts that a change can have moved. Only their corrections cite it.

    It may be narrower than the change's reach. It never decides what is computed.
    """

    # The first due date.
    since: date = date.min
    # The start of their keys.
    key_prefix: str = ""
    # Empty for every scope that watches the fact.
    scope_key: str = ""


# It takes a fact before and after a change, like a `Reacher`, and returns what can have moved.
Influencer = Callable[[Any, Any], Iterable[Influence]]


def of_each_version(influences_of: Callable[[Any], Iterable[Influence]]) -> Influencer:
    """Return an influencer that covers both the old and the new version of a fact."""
    return lambda old, new: [each for fact in (old, new) if fact for each in influences_of(fact)]


def due_from(reacher: Reacher) -> Influencer:
    """Return an influencer that covers every amount due from the day that `reacher` gives."""
    return lambda old, new: [Influence(reacher(old, new))]
