"""This module defines the callback through which long work reports its progress."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

# The callback takes the work done and the total work, in any one unit.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """Ignore progress, for work that nobody watches."""


def iterate_with_progress(items: Sequence[T], progress: Progress) -> Iterator[T]:
    """Yield the items, and report progress before each one and at the end."""
    for done, item in enumerate(items):
        progress(done, len(items))
        yield item
    progress(len(items), len(items))
