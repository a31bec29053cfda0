"""This module computes the high-voltage levy: one charge for each point and month."""

from collections.abc import Iterator
from datetime import date

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Finding, Period
from quotepart.billing.amounts import Owed
from quotepart.billing.served import served_in
from quotepart.contracts.levy import explanations
from quotepart.contracts.levy.charges import kinds
from quotepart.contracts.levy.charges.peaks import check_capacity
from quotepart.contracts.levy.charges.problems import report_missing_coefficient
from quotepart.contracts.levy.models import Point, Supply, Year
from quotepart.contracts.levy.record import PointFacts
from quotepart.contracts.levy.rules import high, scale
from quotepart.contracts.levy.rules.announcements import in_force
from quotepart.core import french
from quotepart.core.periods import first_from, next_month
from quotepart.core.text import Text

_NAME = "Haute tension"
_NO_PEAK = _("{point} has no peak for {month:%m/%Y}, and is billed on its announced power.")
_RELIEVED_TOO_EARLY = _(
    "{point} is capped or exempt in {month:%Y}, but the law allows that only from 2007. "
    "Bill the difference yourself."
)


def compute_point_charges(point_id: int, period: Period) -> Iterator[Finding]:
    """Yield a point's monthly charges, each owed by the supplier that holds it on the 1st."""
    point = Point.objects.filter(pk=point_id, voltage=Point.Voltage.HIGH).first()
    if point is None:
        return
    record, years = PointFacts(point), Year.objects.in_bulk(field_name="year")
    yield from check_capacity(record, period)
    for month in period.months_in_arrears(first_from(point.starts_on), point.ends_on):
        if supply := record.supply_on(month):
            yield from _compute_month(record, supply, month, years.get(month.year))


def _compute_month(
    record: PointFacts, supply: Supply, month: date, year: Year | None
) -> Iterator[Finding]:
    point, billed = record.point, record.compute_billed_power(month)
    is_exempt = record.is_exempt(month)
    if year and month < high.AMENDED_ON and (is_exempt or billed.is_capped):
        yield _build_warning(_RELIEVED_TOO_EARLY, point, month)
    if is_exempt:
        return
    if year is None:
        yield report_missing_coefficient(month)
        return
    price = scale.indexed(scale.HIGH_VOLTAGE_EUROS_PER_KVA, year.coefficient)
    announced = in_force(record.announced, month)
    explanation, terms = explanations.explain_high_voltage(billed, announced, year)
    yield Owed(
        key=str(month),
        party_id=supply.party_id,
        kind=kinds.HIGH_VOLTAGE.code,
        currency="EUR",
        due_on=next_month(month),
        served=served_in(month),
        amount=billed.amount(price),
        subject=point.reference,
        label=f"{_NAME}, {french.month(month)}",
        explanation=explanation,
        quantity=billed.kva,
        unit="kVA",
        unit_price=price,
        terms=terms,
        details={"rank": len(scale.BANDS), "band": _NAME},
    )
    if billed.peak_kva is None and high.usually_has_peak(record.peaks, month, point.starts_on):
        yield _build_warning(_NO_PEAK, point, month)


def _build_warning(message: Text, point: Point, month: date) -> BillingWarning:
    text = format_lazy(message, point=point, month=month)
    return BillingWarning(text, point.get_absolute_url(), next_month(month))
