"""This module lays out the drawing of a tree of extensions.

Horizontal distances are to scale, and each extension has a lane of its own. A reinforcement's lane
lies under the stretch that it reinforces.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from quotepart.core.charts import round_step
from quotepart.core.money import ZERO
from quotepart.extensions.rules.network import Connection, Extension, Network

WIDTH = 1000
LEFT, RIGHT = 50, 70
_ROW_HEIGHT = 17
# This overestimates a letter's width at the labels' font size, so that labels never touch.
_LETTER_WIDTH = 9


@dataclass(frozen=True)
class Pin:
    """A pin marks a connection on a lane."""

    connection: Connection
    is_funder: bool
    x: int
    label_x: int
    label_y: int


@dataclass(frozen=True)
class Lane:
    """A lane is the horizontal line that stands for one extension."""

    extension: Extension
    start: int
    end: int
    y: int
    parent_y: int
    pins: list[Pin]

    @property
    def width(self) -> int:
        return self.end - self.start

    @property
    def drop(self) -> int:
        return self.y - self.parent_y

    @property
    def is_captioned_leftwards(self) -> bool:
        return self.start > WIDTH * 2 // 3


@dataclass
class Drawing:
    lanes: list[Lane] = field(default_factory=list)
    height: int = 0
    ruler_m: Decimal = ZERO
    ruler_width: int = 0


def draw(network: Network) -> Drawing:
    placed = list(_walk_depth_first(network))
    span_m = max(start_m + extension.length_m for extension, start_m in placed)

    def x_of(distance_m: Decimal) -> int:
        return LEFT + round(distance_m * (WIDTH - LEFT - RIGHT) / span_m)

    drawing = Drawing()
    lane_y: dict[str | None, int] = {}
    for extension, start_m in placed:
        dots = [
            (x_of(start_m + position_m), connection)
            for connection, position_m in _place_connections(network, extension)
        ]
        labels = list(_stack_labels(dots))
        rows = max((row for *_pin, row in labels), default=-1) + 1
        y = lane_y[extension.reference] = drawing.height + 22 + rows * _ROW_HEIGHT
        pins = [
            Pin(each, each.funds(extension), x, label_x, y - 16 - row * _ROW_HEIGHT)
            for each, x, label_x, row in labels
        ]
        # The funders are drawn last, so that they are on top.
        pins.sort(key=lambda pin: pin.is_funder)
        start, end = x_of(start_m), x_of(start_m + extension.length_m)
        parent_y = lane_y.get(extension.stands_on, y)
        drawing.lanes.append(Lane(extension, start, end, y, parent_y, pins))
        drawing.height = y + 26
    drawing.ruler_m = round_step(span_m / 5)
    drawing.ruler_width = x_of(drawing.ruler_m) - LEFT
    drawing.height += 30
    return drawing


def _place_connections(
    network: Network, extension: Extension
) -> Iterator[tuple[Connection, Decimal]]:
    """Yield the connections that an extension's lane shows, each with its position on it."""
    for connection in network.connections:
        if connection.extension == extension.reference:
            yield connection, extension.length_up_to(connection.offset_m)
        elif connection.funds(extension):
            yield connection, extension.length_m


def _walk_depth_first(network: Network) -> Iterator[tuple[Extension, Decimal]]:
    """Yield each extension with the distance from the existing network to its start.

    An extension's reinforcements come right after it. Its farthest branches follow first, so that
    no branches cross.
    """
    children: dict[str | None, list[Extension]] = {}
    for extension in network.extensions.values():
        if not extension.reinforces:
            children.setdefault(extension.parent, []).append(extension)
    waiting = [(root, ZERO) for root in children.get(None, [])]
    while waiting:
        extension, start_m = waiting.pop()
        yield extension, start_m
        branches = [
            (child, start_m + extension.length_up_to(child.parent_offset_m))
            for child in children.get(extension.reference, [])
        ]
        waiting += sorted(branches, key=lambda branch: (branch[1], branch[0].reference))
        waiting += [
            (works, start_m + works.reinforces_from_m)
            for works in reversed(network.reinforcements[extension.reference])
        ]


def _stack_labels(dots: list[tuple[int, Connection]]) -> Iterator[tuple[Connection, int, int, int]]:
    """Yield each connection with its x, its label's x, and the lowest row where the label fits."""
    row_ends: list[int] = []
    for x, connection in sorted(dots, key=lambda dot: dot[0]):
        half = len(connection.reference) * _LETTER_WIDTH // 2 + 4
        label_x = min(max(x, half), WIDTH - half)
        row = next((row for row, end in enumerate(row_ends) if end < label_x - half), len(row_ends))
        row_ends[row : row + 1] = [label_x + half]
        yield connection, x, label_x, row
