"""This module warns of the peaks that exceed a connection's capacity (examples 3 and 7 to 9)."""

from collections.abc import Iterator

from django.db.models import Prefetch
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Period
from quotepart.contracts.levy.models import Peak, Point
from quotepart.contracts.levy.record import PointFacts
from quotepart.contracts.levy.rules.scale import FIRST_MONTH
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.periods import next_month
from quotepart.core.text import lazy_number

_ABOVE_CAPACITY = _(
    "{point} reached {peak} kVA in {month:%m/%Y}, above the {capacity} kVA that its connection "
    "can carry. It needs a reinforcement."
)


def check_capacity(record: PointFacts, period: Period) -> Iterator[BillingWarning]:
    """Yield a warning for each month in service whose peak exceeds the point's capacity."""
    for month in period.months_in_arrears(record.point.starts_on, record.point.ends_on):
        peak = record.peaks.get(month)
        if peak and (capacity := record.capacity_for(month)) and peak > capacity:
            text = format_lazy(
                _ABOVE_CAPACITY,
                point=record.point,
                peak=lazy_number(peak),
                month=month,
                capacity=lazy_number(capacity),
            )
            yield BillingWarning(text, record.point.get_absolute_url(), next_month(month))


def check_low_voltage_peaks(period: Period) -> Iterator[BillingWarning]:
    """Check the few low-voltage points that have a peak in the period, and read no other."""
    months = list(period.months_in_arrears(FIRST_MONTH))
    if not months:
        return
    peaks = Peak.objects.filter(month__range=(months[0], months[-1]))
    points = Point.objects.filter(voltage=Point.Voltage.LOW, pk__in=peaks.values("point"))
    loaded = points.prefetch_related("announcements", Prefetch("peaks", peaks))
    for record in map(PointFacts, loaded.iterator(BATCH_SIZE)):
        yield from check_capacity(record, period)
