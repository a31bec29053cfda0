"""Where things go in a tree's drawing. Across is to scale; each extension has a lane of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from quotepart.core.charts import round_step
from quotepart.core.money import ZERO
from quotepart.extensions.rules.network import Connection, Extension, Network

WIDTH = 1000
LEFT, RIGHT = 50, 70
_ROW = 17  # of labels
_LETTER = 9  # a generous width, at the labels' size


@dataclass(frozen=True)
class Pin:
    connection: Connection
    x: int
    label_x: int
    label_y: int


@dataclass(frozen=True)
class Lane:
    extension: Extension
    start: int
    end: int
    y: int
    parent_y: int
    pins: list[Pin]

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
    placed = list(_depth_first(network))
    span_m = max(start_m + extension.length_m for extension, start_m in placed)

    def x_of(distance_m: Decimal) -> int:
        return LEFT + round(distance_m * (WIDTH - LEFT - RIGHT) / span_m)

    drawing = Drawing()
    lane_y: dict[str | None, int] = {}
    for extension, start_m in placed:
        dots = [
            (x_of(start_m + extension.length_up_to(connection.offset_m)), connection)
            for connection in network.connections
            if connection.extension == extension.reference
        ]
        labels = list(_stack_labels(dots))
        rows = max((row for *_pin, row in labels), default=-1) + 1
        y = lane_y[extension.reference] = drawing.height + 22 + rows * _ROW
        pins = [Pin(each, x, label_x, y - 16 - row * _ROW) for each, x, label_x, row in labels]
        pins.sort(key=lambda pin: pin.connection.funds_extension)  # drawn last, so on top
        start, end = x_of(start_m), x_of(start_m + extension.length_m)
        drawing.lanes.append(Lane(extension, start, end, y, lane_y.get(extension.parent, y), pins))
        drawing.height = y + 26
    drawing.ruler_m = round_step(span_m / 5)
    drawing.ruler_width = x_of(drawing.ruler_m) - LEFT
    drawing.height += 30
    return drawing


def _depth_first(network: Network) -> Iterator[tuple[Extension, Decimal]]:
    """With its distance from the existing network. Far branches come first, so none cross."""
    children: dict[str | None, list[Extension]] = {}
    for extension in network.extensions.values():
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


def _stack_labels(dots: list[tuple[int, Connection]]) -> Iterator[tuple[Connection, int, int, int]]:
    """Gives each label the lowest row where it touches no other."""
    row_ends: list[int] = []
    for x, connection in sorted(dots, key=lambda dot: dot[0]):
        half = len(connection.reference) * _LETTER // 2 + 4
        label_x = min(max(x, half), WIDTH - half)
        row = next((row for row, end in enumerate(row_ends) if end < label_x - half), len(row_ends))
        row_ends[row : row + 1] = [label_x + half]
        yield connection, x, label_x, row
