"""This module knows public holidays and working days, by country and region."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import holidays

from quotepart.core.territories import find_territory

_SUNDAY = 6


@dataclass(frozen=True)
class Calendar:
    country: str
    region: str = ""

    def due_date(self, issued_on: date, days: int) -> date:
        """Return the day `days` after issue, moved past any Sunday or public holiday (8.2.1)."""
        day = issued_on + timedelta(days)
        while day.weekday() == _SUNDAY or day in _load_holidays(self):
            day += timedelta(1)
        return day

    def add_working_days(self, day: date, count: int) -> date:
        return _load_holidays(self).get_nth_working_day(day, count)


# TARGET is the calendar of the days on which the euro area settles payments.
TARGET = Calendar("XECB")


def regions(country: str) -> list[str]:
    """Return the codes of the country's regions that have a holiday calendar."""
    return _list_regions_by_country().get(country, [])


def region_of(country: str, postcode: str) -> str:
    """Return the holiday region of a postcode, or "" if it has no holidays of its own."""
    return find_territory(country, postcode).find_holiday_region(postcode)


@cache
def _load_holidays(calendar: Calendar) -> holidays.HolidayBase:
    """Return the calendar's holidays. An unknown country or region has none."""
    try:
        if calendar.country == TARGET.country:
            return holidays.financial_holidays(calendar.country)
        return holidays.country_holidays(calendar.country, calendar.region or None)
    except NotImplementedError:
        return holidays.HolidayBase()


@cache
def _list_regions_by_country() -> dict[str, list[str]]:
    return holidays.list_supported_countries(include_aliases=False)
