"""This module charts a supply point's peaks against its powers."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.record import PointFacts
from quotepart.contracts.levy.rules import high
from quotepart.core.charts import ALERT, COLOURS, Chart, Series, by_month, monthly_chart
from quotepart.core.periods import add_months, months_from


def build_chart(record: PointFacts, today: date) -> Chart:
    """Return a chart of the peaks, the powers and the capacity, over 36 months at most."""
    last = add_months(min(today, record.point.ends_on or today), -1)
    start = min([record.point.starts_on, last, *record.peaks])
    months = list(months_from(max(start, add_months(last, 1 - high.MEMORY_MONTHS)), last))
    series = [Series(_("Monthly peak"), by_month(map(record.peaks.get, months)), "area")]
    if any(capacities := [record.capacity_for(month) for month in months]):
        series.append(Series(_("Connection capacity"), by_month(capacities), "steps", COLOURS[2]))
    if record.point.is_high:
        series += _list_power_series(record, months)
    return monthly_chart(months, series, "kVA")


def _list_power_series(record: PointFacts, months: Sequence[date]) -> list[Series]:
    announced = (record.power_on(month) if record.is_live(month) else None for month in months)
    bills = [
        record.compute_billed_power(month) if record.is_liable(month) else None for month in months
    ]
    billed = (each.kva if each else None for each in bills)
    overruns = (each.peak_kva if each and each.record_kva else None for each in bills)
    return [
        Series(_("Billed power"), by_month(billed), "steps", COLOURS[1]),
        Series(_("Announced power"), by_month(announced), "dashes", "#111827"),
        Series(_("Overrun"), by_month(overruns, mid=True), "dots", ALERT),
    ]
