"""One list of what falls due. Each app adds a source from its `admin` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

from django.core.cache import cache
from django.utils import timezone

from quotepart.core.db import caching
from quotepart.core.display import Link
from quotepart.core.models import Fact
from quotepart.core.text import Text, in_each_language, lazy_in_readers_language

HORIZON = timedelta(days=90)
_REFRESH_S = 120


@dataclass(frozen=True)
class Deadline:
    day: date
    what: Text
    article: str
    # Where it is dealt with.
    fact: Fact | Link
    party: Fact | str = ""


SOURCES: list[Callable[[date], Iterable[Deadline]]] = []


def falling_due(today: date) -> list[Deadline]:
    """What is late, then what comes within the horizon. A large list may be minutes old."""
    return caching.remembered(f"deadlines-{today}", partial(_gather, today), 2 * _REFRESH_S)


def refresh() -> None:
    if cache.add("deadlines-are-fresh", True, _REFRESH_S):
        today = timezone.localdate()
        caching.refresh(f"deadlines-{today}", partial(_gather, today), 2 * _REFRESH_S)


def _gather(today: date) -> list[Deadline]:
    every = (deadline for source in SOURCES for deadline in source(today))
    due = sorted((each for each in every if each.day <= today + HORIZON), key=lambda it: it.day)
    return [
        replace(
            each,
            what=lazy_in_readers_language(in_each_language(each.what)),
            fact=each.fact
            if isinstance(each.fact, Link)
            else Link(str(each.fact), each.fact.get_absolute_url()),
            party=str(each.party or ""),
        )
        for each in due
    ]
