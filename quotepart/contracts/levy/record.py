"""This module reads one supply point's facts and hands them to the rules."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from quotepart.billing.models import Party
from quotepart.contracts.levy.models import Point, Supply, Year
from quotepart.contracts.levy.rules import high, scale
from quotepart.contracts.levy.rules.announcements import (
    Announced,
    annual_effect,
    find_capacity,
    in_force,
)
from quotepart.core.periods import next_month
from quotepart.core.timelines import Timeline


class PointFacts:
    """A record gives a point's supplier and power on any day. It loads each list of facts once."""

    def __init__(self, point: Point) -> None:
        self.point = point

    @cached_property
    def announced(self) -> list[Announced]:
        return [each.announced for each in self.point.announcements.all()]

    @cached_property
    def peaks(self) -> high.Peaks:
        return {each.month: each.kva for each in self.point.peaks.all()}

    @cached_property
    def supplies(self) -> list[Supply]:
        return list(self.point.supplies.all())

    @cached_property
    def _timeline(self) -> Timeline[Point]:
        return self.point.load_timeline()

    def is_exempt(self, day: date) -> bool:
        """Tell whether the point served traction on the 1st of that day's month."""
        return self._timeline.on(day.replace(day=1)).traction

    def customer_on(self, day: date) -> Party | None:
        """Return the customer that the point had on the 1st of that day's month."""
        return self._timeline.on(day.replace(day=1)).customer

    def is_live(self, day: date) -> bool:
        return self.point.starts_on <= day < (self.point.ends_on or date.max)

    def is_liable(self, month: date) -> bool:
        """Tell whether the point is in service, supplied and not exempt on the 1st of a month."""
        return self.is_live(month) and bool(self.supply_on(month)) and not self.is_exempt(month)

    def supply_on(self, day: date) -> Supply | None:
        """Return the supply in force that day, or None if the point is vacant."""
        latest = self.last_supply_by(day)
        return latest if latest and day < (latest.ends_on or date.max) else None

    def last_supply_by(self, day: date) -> Supply | None:
        """Return the supply that started last by that day, even if it has ended."""
        return next((each for each in reversed(self.supplies) if each.starts_on <= day), None)

    def power_on(self, day: date) -> Decimal:
        """Return the announced power in force that day, or else the point's first power."""
        latest = in_force(self.announced, day)
        return latest.power_kva if latest else self.point.first_power_kva

    def capacity_for(self, month: date) -> Decimal | None:
        """Return what the connection can carry by a month's end, or None if that is unknown.

        At low voltage, the protection sets both the power and, by default, the capacity.
        """
        day = next_month(month) - timedelta(1)
        if self.point.connection_kva:
            return find_capacity(self.point.connection_kva, self.announced, day)
        return None if self.point.is_high else self.power_on(day)

    def compute_billed_power(self, month: date) -> high.BilledPower:
        return high.compute_billed_power(self.power_on(month), self.peaks, month)

    def advise(self, today: date, year: Year) -> high.Advice | None:
        """Return the cheapest power to announce, compared with the one that would hold anyway.

        Return None if the point has no peak, or will be exempt when the announcement applies.
        """
        peaks = {month: kva for month, kva in self.peaks.items() if month <= today}
        if self.is_exempt(annual_effect(today)) or not peaks:
            return None
        price = scale.indexed(scale.HIGH_VOLTAGE_EUROS_PER_KVA, year.coefficient)
        return high.advise(peaks, self.power_on(annual_effect(today)), price)


def find_latest_year(today: date) -> Year:
    """Return the latest indexation up to this year. Without any, use the amounts of 2001."""
    known = Year.objects.filter(year__lte=today.year).first()
    return known or Year(year=2001, coefficient=Decimal(1))
