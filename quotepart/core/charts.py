"""This module lays out charts for pages and PDFs. `core/parts/chart.svg` draws them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import floor
from typing import Literal, NamedTuple

from django.utils.formats import date_format

from quotepart.core.text import Text, number

Number = Decimal | int

COLOURS = ("#176092", "#c2570c", "#2f855a", "#805ad5", "#b83280", "#6b7280", "#a16207")
ALERT = "#c53030"
_MONTH_WIDTH = 10  # in units of the horizontal axis
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 16, 22, 24


@dataclass(frozen=True)
class Series:
    label: Text
    # A value holds until the next point. None leaves a gap.
    points: Sequence[tuple[int, Number | None]]
    shape: Literal["steps", "area", "dashes", "dots"] = "steps"
    colour: str = ""


class Tick(NamedTuple):
    at: int
    label: str
    link: str = ""


class Chart:
    """A chart holds the SVG coordinates of its axes and the path of each series."""

    def __init__(
        self,
        series: Sequence[Series],
        span: tuple[int, int],
        ticks: Sequence[Tick],
        unit: str,
        size: tuple[int, int] = (1000, 280),
    ) -> None:
        self.width, self.height = size
        self.left, self.right = _LEFT, self.width - _RIGHT
        self.bottom = self.height - _BOTTOM
        self.unit = unit
        self._span = span
        values = [value for each in series for _at, value in each.points if value is not None]
        lowest, highest = min([0, *values]), max([0, *values])
        step = round_step(Decimal(highest - lowest or 1) / 2)
        levels = range(floor(lowest / step), floor(highest / step) + 2)
        self._floor, self._top = step * levels[0], step * levels[-1]
        self.levels = [(self._y(step * level), number(step * level)) for level in levels]
        self.ticks = [tick._replace(at=self._x(tick.at)) for tick in ticks]
        self.drawn = [
            (each, each.colour or COLOURS[index % len(COLOURS)], self._build_path(each))
            for index, each in enumerate(series)
        ]

    def _x(self, at: int) -> int:
        start, end = self._span
        return self.left + (at - start) * (self.right - self.left) // max(1, end - start)

    def _y(self, value: Number) -> int:
        height = (value - self._floor) * (self.bottom - _TOP) / (self._top - self._floor)
        return self.bottom - round(height)

    def _build_path(self, series: Series) -> str:
        ends = [*(at for at, _value in series.points[1:]), self._span[1]]
        zero = self._y(0)
        draw: Callable[[int, int, int, bool], str] = {
            "dots": lambda x, y, _end, _joined: f"M{x} {y}h1",
            "area": lambda x, y, end, _joined: f"M{x} {zero}V{y}H{end}V{zero}z",
        }.get(
            series.shape, lambda x, y, end, joined: f"V{y}H{end}" if joined else f"M{x} {y}H{end}"
        )
        parts, joined = [], False
        for (at, value), end in zip(series.points, ends, strict=False):
            if value is not None:
                parts.append(draw(self._x(at), self._y(value), self._x(end), joined))
            joined = value is not None
        return "".join(parts)


def monthly_chart(months: Sequence[date], series: Sequence[Series], unit: str) -> Chart:
    """Return a chart with one slot per month. Build each series' points with `by_month`."""
    every = 1 + len(months) // 16
    ticks = [
        Tick(_MONTH_WIDTH * at, date_format(month, "N Y"))
        for at, month in enumerate(months)
        if at % every == 0
    ]
    return Chart(series, (0, _MONTH_WIDTH * len(months)), ticks, unit)


def by_month(
    values: Iterable[Number | None], *, mid: bool = False
) -> list[tuple[int, Number | None]]:
    """Return one point per month, at its start or, with `mid`, at its middle."""
    return [(_MONTH_WIDTH * at + mid * _MONTH_WIDTH // 2, value) for at, value in enumerate(values)]


def side_by_side(values: Iterable[Number], side: int) -> list[tuple[int, Number | None]]:
    """Return the points of bars on the left (0) or right (1) of each month, with gaps between."""
    return [
        point
        for at, value in enumerate(values)
        for point in (
            (_MONTH_WIDTH * at + 1 + 4 * side, value),
            (_MONTH_WIDTH * at + 5 + 4 * side, None),
        )
    ]


def round_step(at_most: Decimal) -> Decimal:
    """Return the largest of …, 0.5, 1, 2, 5, 10, 20, … that does not exceed `at_most`."""
    power = Decimal(1).scaleb(at_most.adjusted())
    return next(step * power for step in (5, 2, 1) if step * power <= at_most)
