"""One list of what falls due. Each app adds a source from its `admin` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from quotepart.core.display import Link
from quotepart.core.models import Fact
from quotepart.core.text import Text

HORIZON = timedelta(days=90)


@dataclass(frozen=True)
class Deadline:
    day: date
    what: Text
    article: str
    # Where it is dealt with.
    fact: Fact | Link
    party: Fact | None = None


SOURCES: list[Callable[[date], Iterable[Deadline]]] = []


def falling_due(today: date) -> list[Deadline]:
    """What is late, then what comes within the horizon."""
    every = (deadline for source in SOURCES for deadline in source(today))
    return sorted((each for each in every if each.day <= today + HORIZON), key=lambda it: it.day)
