"""This module describes which amounts a change of facts can affect.

No other amount is then computed again, or cites the change as its cause.
"""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple

from quotepart.core.facts.changes import changed_fields


class Reach(NamedTuple):
    """The reach of a change is the set of amounts that must be computed again."""

    # No amount due before this day is affected.
    since: date = date.min
    # If given, only the amounts whose key starts with one of these are affected.
    parts: frozenset[str] = frozenset()


EVERYTHING = Reach()

# A reacher takes a fact before and after a change, and returns the first due date affected. For an
# addition or a deletion, one of the two is None.
Reacher = Callable[[Any, Any], date]


def from_day(day_of: Callable[[Any], date]) -> Reacher:
    """Return a reacher for a fact that affects nothing before a day of its own."""
    return lambda old, new: min(day_of(fact) for fact in (old, new) if fact)


def if_added(day_of: Callable[[Any], date]) -> Reacher:
    """Return a reacher that starts at a new fact's day.

    An edit or a deletion reaches everything.
    """
    return lambda old, new: date.min if old else day_of(new)


def from_start_or_end(old: Any, new: Any) -> date:
    """Return the first due date affected by a fact that runs from `starts_on` until `ends_on`.

    A change to its end alone leaves the earlier months untouched.
    """
    if old and new and changed_fields(old, new) == ["ends_on"]:
        return min(filter(None, (old.ends_on, new.ends_on))).replace(day=1)
    return min(fact.starts_on for fact in (old, new) if fact)


class Influence(NamedTuple):
    """An influence names the amounts that a change can have moved.

    Only their corrections cite the change. It may be narrower than the change's reach, and it never
    decides what is computed.
    """

    # The amounts are due on or after this day.
    since: date = date.min
    # Their keys start with this.
    key_prefix: str = ""
    # If this is empty, they are in every scope that watches the fact.
    scope_key: str = ""


# It takes a fact before and after a change, like a `Reacher`, and returns what can have moved.
Influencer = Callable[[Any, Any], Iterable[Influence]]


def of_each_version(influences_of: Callable[[Any], Iterable[Influence]]) -> Influencer:
    """Return an influencer that covers both the old and the new version of a fact."""
    return lambda old, new: [each for fact in (old, new) if fact for each in influences_of(fact)]


def due_from(reacher: Reacher) -> Influencer:
    """Return an influencer that covers every amount due from the day that `reacher` gives."""
    return lambda old, new: [Influence(reacher(old, new))]
