"""This module exports a point's curve, with the origin of each value."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import QuerySet

from quotepart.contracts.metering.curves import find_recorded_span, load_curve
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import instant_of
from quotepart.contracts.metering.rules.curve import Origin
from quotepart.core.output.exports import Export, register
from quotepart.core.output.spreadsheets import Value


def _list_rows(points: QuerySet[Point]) -> Iterator[Sequence[Value]]:
    for point in points:
        if span := find_recorded_span(point):
            curve = load_curve(point.reference, *span)
            for slot, watts, origin in zip(
                curve.slots, curve.watts.tolist(), curve.origins.tolist(), strict=True
            ):
                if origin != Origin.MISSING:
                    yield (
                        instant_of(slot).isoformat(),
                        Decimal(watts).scaleb(-3),
                        Origin(origin).name.lower(),
                    )


CURVE = register(Export("curve", Point, ("timestamp", "kw", "origin"), _list_rows, option="point"))
