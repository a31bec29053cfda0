"""This module charts a curve over a year, a month or a day. Each bar shows its highest value."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Self

import numpy as np
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from quotepart.contracts.metering.rules import clock
from quotepart.contracts.metering.rules.curve import GAP, Curve, Origin
from quotepart.core.charts import ALERT, Chart, Series, Tick
from quotepart.core.periods import add_months, months_from

_MAX_BARS = 460
_FILLED = "#d99a1f"
_SPANS = ("year", "month", "day")


@dataclass(frozen=True)
class View:
    """This is the year, month or day that a chart shows."""

    span: str
    first: date

    @classmethod
    def asked(cls, query: Mapping[str, object], default: date) -> Self:
        """Read the view from a query string, ignoring any value that is not valid."""
        span = str(query.get("span", "")) if query.get("span") in _SPANS else "month"
        day = default
        with suppress(ValueError):
            day = date.fromisoformat(str(query.get("at", "")))
        day = min(max(day, date(clock.FIRST_YEAR, 1, 1)), date(clock.LAST_YEAR, 12, 31))
        return cls(
            span, {"year": day.replace(month=1, day=1), "month": day.replace(day=1)}.get(span, day)
        )

    def shifted(self, steps: int) -> date:
        """Return the first day of the view that many steps later, or earlier if negative."""
        if self.span == "day":
            return self.first + timedelta(steps)
        return add_months(self.first, steps * (12 if self.span == "year" else 1))

    @property
    def stop(self) -> date:
        return self.shifted(1)

    @property
    def title(self) -> str:
        return date_format(self.first, {"year": "Y", "month": "F Y"}.get(self.span, "l j F Y"))

    @property
    def links(self) -> list[tuple[str, str, bool]]:
        """Each navigation link has a label, a URL, and a flag that marks the current span."""
        spans = zip(_SPANS, (_("Year"), _("Month"), _("Day")), strict=True)
        return [
            (_("Previous"), _link(self.span, self.shifted(-1)), False),
            *((label, _link(span, self.first), span == self.span) for span, label in spans),
            (_("Next"), _link(self.span, self.stop), False),
        ]

    def ticks(self) -> Iterator[Tick]:
        if self.span == "year":
            for month in months_from(self.first, self.stop - timedelta(1)):
                yield Tick(clock.slot_of(month), date_format(month, "N"), _link("month", month))
        elif self.span == "month":
            for day in (
                self.first + timedelta(days) for days in range((self.stop - self.first).days)
            ):
                yield Tick(clock.slot_of(day), str(day.day), _link("day", day))
        else:
            for slot in range(
                clock.slot_of(self.first), clock.slot_of(self.stop), 2 * clock.SLOTS_PER_HOUR
            ):
                yield Tick(slot, f"{clock.instant_of(slot):%H:%M}")


def build_curve_chart(view: View, curve: Curve, limits_w: clock.Integers | None = None) -> Chart:
    """Build the chart of a curve, with its filled points and its overruns.

    `limits_w` is the subscribed power at each slot, or `GAP` where there is none.
    """
    width = -(-len(curve.watts) // _MAX_BARS)
    starts = np.arange(0, len(curve.watts), width)

    def highest(watts: clock.Integers) -> list[tuple[int, Decimal | None]]:
        peaks = np.maximum.reduceat(watts, starts).tolist()
        return [
            (curve.start + int(at), None if peak == GAP else Decimal(peak).scaleb(-3))
            for at, peak in zip(starts, peaks, strict=True)
        ]

    is_filled = (curve.origins != Origin.MEASURED) & (curve.origins != Origin.MISSING)
    series = [
        Series(_("Highest power"), highest(curve.watts), "area"),
        Series(
            _("Filled or set by hand"),
            highest(np.where(is_filled, curve.watts, GAP)),
            "dots",
            _FILLED,
        ),
    ]
    if limits_w is not None:
        is_over = (limits_w != GAP) & (curve.watts > limits_w)
        # Where a bar holds several classes, the lowest power is the one that may be overrun.
        lowest = np.repeat(np.minimum.reduceat(limits_w, starts), width)[: len(limits_w)]
        series.append(Series(_("Subscribed power"), highest(lowest), "steps", "#374151"))
        series.append(
            Series(_("Overrun"), highest(np.where(is_over, curve.watts, GAP)), "dots", ALERT)
        )
    return Chart(series, (curve.slots.start, curve.slots.stop), list(view.ticks()), "kW")


def _link(span: str, day: date) -> str:
    return f"?span={span}&at={day}#curve"
