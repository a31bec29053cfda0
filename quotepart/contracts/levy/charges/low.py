"""This module computes the low-voltage levy: one charge for each supplier, band and month."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, partial

from django.db.models import Exists, OuterRef, Subquery

from quotepart.billing.activities import Finding, Period
from quotepart.billing.amounts import Item, Owed
from quotepart.billing.served import served_in
from quotepart.contracts.levy import explanations
from quotepart.contracts.levy.charges import kinds
from quotepart.contracts.levy.charges.problems import report_missing_coefficient
from quotepart.contracts.levy.models import Announcement, Point, Supply, Year
from quotepart.contracts.levy.rules import low, scale
from quotepart.contracts.levy.rules.announcements import Announced, split_by_power
from quotepart.core import french
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.periods import next_month

# These are cached because a whole network has only a few dozen different powers.
_band_of = cache(scale.band_of)
_protected_kva = cache(low.protected_kva)


def compute_supplier_charges(party_id: int, period: Period) -> Iterator[Finding]:
    years = Year.objects.in_bulk(field_name="year")
    months = list(period.months_in_arrears(scale.FIRST_MONTH))
    if not months:
        return
    holdings = _load_holdings(party_id, months[0], months[-1])
    for rank, band in enumerate(scale.BANDS):
        if not (band.euros and holdings[band]):
            continue
        roll = low.HoldingCounter(holdings[band])
        name = f"Basse tension, {explanations.band_name(band)}"
        for month in months:
            if not (count := roll.count(month)):
                continue
            if month.year not in years:
                yield report_missing_coefficient(month)
                continue
            price = scale.indexed(band.euros, years[month.year].coefficient)
            explanation, terms = explanations.explain_low_voltage(band, count, years[month.year])
            yield Owed(
                key=f"{month}/{rank}",
                party_id=party_id,
                kind=kinds.LOW_VOLTAGE.code,
                currency="EUR",
                due_on=next_month(month),
                served=served_in(month),
                amount=count * price,
                subject=f"Tranche {rank}",
                label=f"{name}, {french.month(month)}",
                explanation=explanation,
                quantity=Decimal(count),
                unit_price=price,
                terms=terms,
                details={"rank": rank, "band": name},
                items=partial(_list_items, roll, month, price),
            )


def _list_items(roll: low.HoldingCounter, month: date, price: Decimal) -> Iterator[Item]:
    return (Item(each.reference, each.address, 1, price) for each in roll.list_held(month))


def _load_holdings(
    party_id: int, first_month: date, last_month: date
) -> dict[scale.Band, list[low.Holding]]:
    """Return, by band, the spans during which the supplier holds each low-voltage point.

    A reinforcement splits a span, since the new power may fall in another band.
    """
    reinforced: dict[int, list[Announced]] = defaultdict(list)
    for each in Announcement.objects.filter(point__voltage=Point.Voltage.LOW):
        reinforced[each.point_id].append(each.announced)
    later = Supply.objects.filter(point=OuterRef("point"), starts_on__gt=OuterRef("starts_on"))
    rows = (
        Supply.objects.filter(
            party=party_id, point__voltage=Point.Voltage.LOW, starts_on__lte=last_month
        )
        .exclude(Exists(later.filter(starts_on__lte=first_month)))
        .annotate(lost_on=Subquery(later.order_by("starts_on").values("starts_on")[:1]))
        .order_by()
        .values_list(
            *("point", "point__reference", "point__address"),
            *("starts_on", "ends_on", "lost_on", "point__starts_on", "point__ends_on"),
            *("point__power_kva", "point__protection", "point__rating_a", "point__wiring"),
        )
    )
    holdings: dict[scale.Band, list[low.Holding]] = defaultdict(list)
    for row in rows.iterator(BATCH_SIZE):
        pk, reference, address, won_on, left_on, lost_on, starts_on, ends_on, kva, *protection = row
        start = max(won_on, starts_on)
        stop = min(left_on or date.max, lost_on or date.max, ends_on or date.max)
        if start >= stop:
            continue
        kva = kva or _protected_kva(*protection)
        parts = (
            split_by_power(kva, reinforced[pk], start, stop)
            if pk in reinforced
            else [(kva, start, stop)]
        )
        for power, first, end in parts:
            holdings[_band_of(power)].append(low.Holding(reference, address, first, end))
    return holdings
