"""This module holds `Timeline`, which gives a fact as it stood on any day."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

F = TypeVar("F", covariant=True)


class Span(NamedTuple, Generic[F]):
    """A span is a range of days during which one version of a fact holds."""

    start: date
    # This is the first day on which the version no longer holds.
    stop: date
    version: F


class Timeline(Generic[F]):
    """A timeline holds a fact's versions. The first is the fact, and each later one is a copy."""

    def __init__(self, fact: F, changes: Iterable[tuple[date, Mapping[str, Any]]] = ()) -> None:
        """Build the versions from each change's day and the attributes that it sets."""
        self._days, self.versions = [date.min], [fact]
        for day, values in sorted(changes, key=lambda change: change[0]):
            version = copy(self.versions[-1])
            for name, value in values.items():
                setattr(version, name, value)
            self._days.append(day)
            self.versions.append(version)

    def on(self, day: date) -> F:
        """Return the fact as it stood on that day. A change counts on its own day."""
        return self.versions[bisect_right(self._days, day) - 1]

    def spans(self, start: date = date.min, stop: date | None = None) -> Iterator[Span[F]]:
        """Yield the versions that hold from `start` until `stop`, each with its own days."""
        stops = [*self._days[1:], date.max]
        for first, after, version in zip(self._days, stops, self.versions, strict=True):
            span = Span(max(first, start), min(after, stop or date.max), version)
            if span.start < span.stop:
                yield span
