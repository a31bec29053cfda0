"""This module writes the yearly letter, which advises a high-voltage customer what to announce."""

from datetime import date

from django.db.models import QuerySet

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Party
from quotepart.contracts.levy.models import Point
from quotepart.contracts.levy.record import PointFacts, find_latest_year
from quotepart.contracts.levy.rules import announcements, high
from quotepart.core.periods import add_months


def find_points_to_write_to(today: date) -> QuerySet[Point]:
    """Return the liable high-voltage points still in service when an announcement would apply."""
    liable = Point.objects.filter(voltage=Point.Voltage.HIGH, traction=False)
    return liable.exclude(ends_on__lte=announcements.annual_effect(today))


def find_addressee(record: PointFacts, today: date) -> Party | None:
    """Return the point's customer, or else its current supplier."""
    supply = record.supply_on(today)
    return record.point.customer or (supply.party if supply else None)


def render_yearly_letter(record: PointFacts, party: Party, today: date) -> bytes:
    year, effect = find_latest_year(today), announcements.annual_effect(today)
    context = {
        "point": record.point,
        "deadline": announcements.next_deadline(today),
        "effect": effect,
        "power": record.power_on(effect),
        "capacity": record.capacity_for(effect),
        "highest": find_highest_peak(record, today),
        "advice": record.advise(today, year),
        "year": year.year,
    }
    return render_letter("documents/levy/letter.html", party, context)


def find_highest_peak(record: PointFacts, today: date) -> dict[str, object] | None:
    """Return the month and the power of the highest peak in the last 36 complete months."""
    peaks = high.select_last_36_months(record.peaks, add_months(today, -1))
    month = max(peaks, key=lambda each: (peaks[each], each), default=None)
    return {"month": month, "kva": peaks[month]} if month else None
