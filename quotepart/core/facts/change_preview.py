"""This module finds the consequences of a change, which the caller can then roll back."""

from collections.abc import Callable
from dataclasses import dataclass

from quotepart.core.display import Link


@dataclass(frozen=True)
class Consequence(Link):
    """A consequence links to something that a change will affect, or may affect if not certain."""

    is_certain: bool = True


ConsequenceLister = Callable[[], list[Consequence]]
# Each previewer is called before a change. It returns a function that is called after the change,
# and that lists the consequences.
CHANGE_PREVIEWERS: list[Callable[[], ConsequenceLister]] = []


def start_change_preview() -> ConsequenceLister:
    """Start every previewer, and return the function that lists the consequences afterwards."""
    previews = [start() for start in CHANGE_PREVIEWERS]
    return lambda: [each for list_consequences in previews for each in list_consequences()]
