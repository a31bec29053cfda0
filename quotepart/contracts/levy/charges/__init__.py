"""This package turns the levy's facts into charges.

A scope is one high-voltage point, or all of one supplier's low-voltage points. Two more scopes bill
nothing: one looks for the points that never had a supplier, and one checks low-voltage peaks.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Activity, Finding, Period, register
from quotepart.billing.impact import Influence, from_day, from_start_or_end, of_each_version
from quotepart.billing.models import Charge
from quotepart.contracts.levy import models
from quotepart.contracts.levy.charges import kinds
from quotepart.contracts.levy.charges.high import compute_point_charges
from quotepart.contracts.levy.charges.low import compute_supplier_charges
from quotepart.contracts.levy.charges.peaks import check_low_voltage_peaks
from quotepart.contracts.levy.charges.problems import report_unsupplied_points
from quotepart.contracts.levy.record import PointFacts
from quotepart.contracts.levy.rules.announcements import in_force
from quotepart.contracts.levy.rules.high import MEMORY_MONTHS
from quotepart.core.display import Link
from quotepart.core.periods import first_from

UNSUPPLIED, LOW_VOLTAGE_PEAKS = "unsupplied", "low_voltage_peaks"
_HIGH, _LOW = models.Point.Voltage.HIGH, models.Point.Voltage.LOW


def point_key(point_id: int) -> str:
    return f"point/{point_id}"


def supplier_key(party_id: int) -> str:
    return f"supplier/{party_id}"


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of the scope that has this key."""
    if key == UNSUPPLIED:
        return report_unsupplied_points(period.whole)
    if key == LOW_VOLTAGE_PEAKS:
        return check_low_voltage_peaks(period)
    kind, _slash, pk = key.partition("/")
    return (compute_point_charges if kind == "point" else compute_supplier_charges)(int(pk), period)


def _find_sources(key: str, charge: Charge) -> Iterator[object]:
    """Yield the facts that a charge was computed from. At low voltage, a link lists the points."""
    month = date.fromisoformat(charge.key[:10])
    yield from models.Year.objects.filter(year=month.year)
    if key == supplier_key(charge.party_id):
        url = reverse("admin:levy_supply_changelist", query={"party": charge.party_id})
        yield Link(_("Supply points"), url)
        return
    for point in models.Point.objects.filter(pk=key.partition("/")[2]):
        record = PointFacts(point)
        yield from (point, record.supply_on(month))
        yield from point.changes.filter(changed_on__lte=month, traction__isnull=False)
        latest = in_force(record.announced, month)
        yield from (each for each in point.announcements.all() if each.announced == latest)
        highest = record.compute_billed_power(month).record_kva
        yield from (
            it
            for it in point.peaks.filter(month__lte=month)[:MEMORY_MONTHS]
            if it.month == month or it.kva == highest
        )


def _list_all_scopes(_facts: Sequence[object] = ()) -> Iterator[str]:
    if models.Point.objects.exists():
        yield from (UNSUPPLIED, LOW_VOLTAGE_PEAKS)
    yield from map(
        point_key, models.Point.objects.filter(voltage=_HIGH).values_list("pk", flat=True)
    )
    suppliers = models.Supply.objects.order_by().values_list("party", flat=True).distinct()
    yield from map(supplier_key, suppliers)


def _list_point_scopes(point_ids: Iterable[int]) -> Iterator[str]:
    """Yield the keys of the scopes that bill these points, as the points are stored now.

    An edit calls this before and after it is written, which covers the old scopes and the new.
    """
    rows = models.Point.objects.filter(pk__in=set(point_ids)).order_by()
    for pk, voltage, supplier in rows.values_list("pk", "voltage", "supplies__party"):
        if voltage == _HIGH:
            yield point_key(pk)
        elif supplier:
            yield supplier_key(supplier)


def _list_change_scopes(changes: Iterable[models.PointChange]) -> list[str]:
    """Return the scopes that changes of traction affect. A new customer changes no amount."""
    point_ids = [each.subject_id for each in changes if each.traction is not None]
    return [UNSUPPLIED, *_list_point_scopes(point_ids)] if point_ids else []


LEVY = register(
    Activity(
        name="levy",
        label=_("Article 26 levy"),
        kinds=[kinds.LOW_VOLTAGE, kinds.HIGH_VOLTAGE],
        scope_keys=_list_all_scopes,
        watches={
            models.Year: _list_all_scopes,
            models.Point: lambda points: [
                *(UNSUPPLIED, LOW_VOLTAGE_PEAKS),
                *_list_point_scopes(it.pk for it in points),
            ],
            models.PointChange: _list_change_scopes,
            models.Supply: lambda facts: [
                UNSUPPLIED,
                *_list_point_scopes(it.point_id for it in facts),
            ],
            models.Announcement: lambda facts: [
                LOW_VOLTAGE_PEAKS,
                *_list_point_scopes(it.point_id for it in facts),
            ],
            models.Peak: lambda peaks: {
                point_key(it.point_id) if it.point.is_high else LOW_VOLTAGE_PEAKS for it in peaks
            },
        },
        compute=compute,
        has_items=True,
        sources=_find_sources,
        reaches={
            models.Year: from_day(lambda year: date(year.year, 1, 1)),
            models.Point: from_start_or_end,
            models.PointChange: from_day(lambda change: first_from(change.changed_on)),
            models.Supply: from_start_or_end,
            # An announcement voids another only from its own first day, never earlier.
            models.Announcement: from_day(lambda each: each.announced.holds_from),
            models.Peak: from_day(lambda peak: peak.month),
        },
        influences={
            models.Year: of_each_version(lambda year: [Influence(key_prefix=f"{year.year}-")])
        },
        bills_in_arrears=True,
    )
)
