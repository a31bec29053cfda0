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
    """Return the high-voltage points in service and liable when an announcement would apply."""
    effect = announcements.annual_effect(today)
    points = Point.objects.alias(is_exempt=Point.value_on(effect, "traction"))
    return points.filter(voltage=Point.Voltage.HIGH, is_exempt=False).exclude(ends_on__lte=effect)


def count_without_customer(points: QuerySet[Point], today: date) -> int:
    """Count the points whose letter goes to their supplier."""
    customer = Point.value_on(today.replace(day=1), "customer")
    return points.alias(addressee=customer).filter(addressee=None).count()


def find_addressee(record: PointFacts, today: date) -> Party | None:
    """Return the point's customer, or else its current supplier."""
    supply = record.supply_on(today)
    return record.customer_on(today) or (supply.party if supply else None)


def render_yearly_letter(record: PointFacts, party: Party, today: date) -> bytes:
    year, effect = find_latest_year(today), announcements.annual_effect(today)
    context = {
        "point": record.point,
        "is_to_supplier": record.customer_on(today) is None,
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
