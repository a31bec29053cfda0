from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

# Called with the work done and the work in all, in any one unit.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """For work that nobody watches."""


def tracked(items: Sequence[T], progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        progress(done, len(items))
        yield item
    progress(len(items), len(items))
