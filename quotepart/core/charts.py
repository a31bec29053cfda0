"""Charts as plain SVG, for pages and PDFs alike. `core/parts/chart.svg` draws them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from django.utils.formats import date_format

from quotepart.core.text import Text, number

Number = Decimal | int

COLOURS = ("#176092", "#c2570c", "#2f855a", "#805ad5", "#b83280", "#6b7280", "#a16207")
ALERT = "#c53030"
_MONTH = 10  # its width on the horizontal axis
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
        step = round_step(Decimal(max(values, default=0) or 1) / 2)
        levels = int(max(values, default=0) // step) + 1
        self._top = step * levels
        self.levels = [(self._y(step * level), number(step * level)) for level in range(levels + 1)]
        self.ticks = [tick._replace(at=self._x(tick.at)) for tick in ticks]
        self.drawn = [
            (each, each.colour or COLOURS[index % len(COLOURS)], self._path(each))
            for index, each in enumerate(series)
        ]

    def _x(self, at: int) -> int:
        start, end = self._span
        return self.left + (at - start) * (self.right - self.left) // max(1, end - start)

    def _y(self, value: Number) -> int:
        return self.bottom - round(value * (self.bottom - _TOP) / self._top)

    def _path(self, series: Series) -> str:
        ends = [*(at for at, _value in series.points[1:]), self._span[1]]
        draw: Callable[[int, int, int, bool], str] = {
            "dots": lambda x, y, _end, _joined: f"M{x} {y}h1",
            "area": lambda x, y, end, _joined: f"M{x} {self.bottom}V{y}H{end}V{self.bottom}z",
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
    """Each series takes its points from `by_month`."""
    every = 1 + len(months) // 16
    ticks = [
        Tick(_MONTH * at, date_format(month, "N Y"))
        for at, month in enumerate(months)
        if at % every == 0
    ]
    return Chart(series, (0, _MONTH * len(months)), ticks, unit)


def by_month(
    values: Iterable[Number | None], *, mid: bool = False
) -> list[tuple[int, Number | None]]:
    return [(_MONTH * at + mid * _MONTH // 2, value) for at, value in enumerate(values)]


def side_by_side(values: Iterable[Number], side: int) -> list[tuple[int, Number | None]]:
    """Bars that take the left or the right of each month, with a gap between months."""
    return [
        point
        for at, value in enumerate(values)
        for point in ((_MONTH * at + 1 + 4 * side, value), (_MONTH * at + 5 + 4 * side, None))
    ]


def round_step(at_most: Decimal) -> Decimal:
    """The largest of 1, 2, 5, 10, 20… that fits."""
    power = Decimal(1).scaleb(at_most.adjusted())
    return next(step * power for step in (5, 2, 1) if step * power <= at_most)
