"""What a change will set off, found by making it inside a transaction that can be taken back."""

from collections.abc import Callable
from dataclasses import dataclass

from quotepart.core.display import Link


@dataclass(frozen=True)
class Consequence(Link):
    is_certain: bool = True


Watcher = Callable[[], list[Consequence]]
# Each is called before a change. What it returns is called after.
FORESEERS: list[Callable[[], Watcher]] = []


def watch() -> Watcher:
    watchers = [foresee() for foresee in FORESEERS]
    return lambda: [each for watcher in watchers for each in watcher()]
