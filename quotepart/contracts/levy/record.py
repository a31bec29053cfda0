"""One point's facts, as the rules take them."""

from datetime import date
from decimal import Decimal
from functools import cached_property

from quotepart.contracts.levy.models import Point, Supply, Year
from quotepart.contracts.levy.rules import high, scale
from quotepart.contracts.levy.rules.announcements import Announced, annual_effect, in_force


class Record:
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

    def is_live(self, day: date) -> bool:
        return self.point.starts_on <= day < (self.point.ends_on or date.max)

    def supply_on(self, day: date) -> Supply | None:
        return next((each for each in reversed(self.supplies) if each.starts_on <= day), None)

    def power_on(self, day: date) -> Decimal:
        latest = in_force(self.announced, day)
        return latest.power_kva if latest else self.point.first_power_kva

    def billed(self, month: date) -> high.Billed:
        return high.billed(self.power_on(month), self.peaks, month)

    def advice(self, today: date, year: Year) -> high.Advice | None:
        """Against the power that would hold without any new announcement."""
        peaks = {month: kva for month, kva in self.peaks.items() if month <= today}
        if self.point.traction or not peaks:
            return None
        price = scale.indexed(scale.HIGH_VOLTAGE_EUROS_PER_KVA, year.coefficient)
        return high.advise(peaks, self.power_on(annual_effect(today)), price)


def latest_year(today: date) -> Year:
    """Without any indexation, advice is priced at the amounts of 2001."""
    known = Year.objects.filter(year__lte=today.year).first()
    return known or Year(year=2001, coefficient=Decimal(1))
