"""This module gathers all deadlines in one list. Each app adds a source from its `admin`."""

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
    # The deadline links to this fact or page, where staff deal with it.
    fact: Fact | Link
    party: Fact | str = ""


DEADLINE_SOURCES: list[Callable[[date], Iterable[Deadline]]] = []


def list_due_deadlines(today: date) -> list[Deadline]:
    """Return the overdue deadlines, then those within `HORIZON`, by date.

    A list that is slow to compute is cached, so it may be a few minutes old.
    """
    return caching.get_or_compute(
        f"deadlines-{today}", partial(_collect_deadlines, today), 2 * _REFRESH_S
    )


def refresh() -> None:
    """Recompute the cached list, unless that was done in the last two minutes."""
    if cache.add("deadlines-are-fresh", True, _REFRESH_S):
        today = timezone.localdate()
        caching.refresh(f"deadlines-{today}", partial(_collect_deadlines, today), 2 * _REFRESH_S)


def _collect_deadlines(today: date) -> list[Deadline]:
    """Collect the deadlines of every source, in a form that can be cached for any language."""
    every = (deadline for source in DEADLINE_SOURCES for deadline in source(today))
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
