"""This module loads a point's curve from the database, and merges new values into it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from quotepart.contracts.metering.models import Correction, CurveMonth, Point
from quotepart.contracts.metering.rules.clock import instant_of, slot_of, slots_within
from quotepart.contracts.metering.rules.curve import GAP, Curve
from quotepart.contracts.metering.rules.gaps import fill_gaps
from quotepart.core.facts.writer import Edit
from quotepart.core.periods import add_months, months_from, next_month


@dataclass
class SupplyHooks:
    """The app that holds the contracts fills in these hooks, which take a point's reference."""

    outages: Callable[[str], Iterable[range]] = lambda reference: ()
    # A curve above this power was read in the wrong unit. It is None for a point with no contract.
    plausible_kw: Callable[[str], int | None] = lambda reference: None


SUPPLY = SupplyHooks()


def month_slots(month: date) -> range:
    return range(slot_of(month), slot_of(next_month(month)))


def load_curve(
    reference: str, first: date, stop: date, outages: Iterable[range] | None = None
) -> Curve:
    """Return a point's curve between two local midnights, with manual values and gaps filled."""
    # A gap's ends, and the week before it, may lie in the neighbouring months.
    low, high = add_months(first.replace(day=1), -1), next_month(stop)
    watts = np.full(slot_of(high) - slot_of(low), GAP, dtype=np.int64)
    months = CurveMonth.objects.filter(point__reference=reference)
    for month, packed in months.filter(month__gte=low, month__lt=high).values_list(
        "month", "packed"
    ):
        values, at = CurveMonth.unpack(packed), slot_of(month) - slot_of(low)
        watts[at : at + len(values)] = values
    wanted = range(slot_of(first), slot_of(stop))
    measured = Curve.measured(slot_of(low), watts)
    manual = [
        (slots_within(each.starts_at, each.ends_at), int(each.kw * 1000))
        for each in Correction.objects.filter(point__reference=reference)
    ]
    if not manual and measured.part(wanted).is_complete:
        return measured.part(wanted)
    stored = list(months.values_list("month", flat=True))
    return fill_gaps(
        measured,
        manual,
        SUPPLY.outages(reference) if outages is None else outages,
        known_before=any(month < low for month in stored),
        known_after=any(month >= high for month in stored),
    ).part(wanted)


def find_recorded_span(point: Point) -> tuple[date, date] | None:
    """Return the 1st of the first month with a value, and the 1st after the last such month."""
    days = list(point.months.values_list("month", flat=True))
    for span in point.corrections.values_list("starts_at", "ends_at"):
        slots = slots_within(*span)
        days += [instant_of(slot).date() for slot in (slots[0], slots[-1])]
    return (min(days).replace(day=1), next_month(max(days))) if days else None


def merge_curve(point: Point, curve: Curve) -> Iterator[Edit | None]:
    """Yield the edit that stores each month of a curve, or None for a month that is unchanged.

    A gap never erases a stored value.
    """
    first, last = (instant_of(curve.slots[end]).date() for end in (0, -1))
    stored = {
        each.month: each for each in point.months.filter(month__range=(first.replace(day=1), last))
    }
    for month in months_from(first, last):
        slots, old = month_slots(month), stored.get(month)
        given = curve.watts[curve.positions(slots)]
        if (given == GAP).all():
            continue
        before = CurveMonth.unpack(old.packed) if old else np.full(len(slots), GAP, dtype=np.int64)
        after, at = before.copy(), max(0, curve.start - slots.start)
        after[at : at + len(given)][given != GAP] = given[given != GAP]
        new = CurveMonth(
            pk=old.pk if old else None, point=point, month=month, packed=CurveMonth.pack(after)
        )
        yield None if (after == before).all() else Edit(old, new, ["packed"])
