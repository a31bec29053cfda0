"""This module gives each 10-minute slot its time class, by its start in local time (7.1.4)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

import holidays
import numpy as np

from quotepart.contracts.metering.rules.clock import DAY, EPOCH, Flags, Integers, local_seconds
from quotepart.core.territories import DEFAULT_TERRITORY

FLAT, FIVE, FIVE_MOBILE, EIGHT = "flat", "five", "five_mobile", "eight"

_FIVE = (
    "Pointe",
    "Heures pleines d’hiver",
    "Heures creuses d’hiver",
    "Heures pleines d’été",
    "Heures creuses d’été",
)
CLASS_NAMES: dict[str, tuple[str, ...]] = {
    FLAT: ("Toutes heures",),
    FIVE: _FIVE,
    FIVE_MOBILE: ("Pointe mobile", *_FIVE[1:]),
    EIGHT: (
        *_FIVE[:2],
        "Heures pleines de mars et novembre",
        _FIVE[2],
        "Heures creuses de mars et novembre",
        *_FIVE[3:],
        "Juillet et août",
    ),
}

DEFAULT_PEAK, DEFAULT_OFFPEAK = "09:00-11:00/18:00-20:00", "22:00-06:00"
DEFAULT_MOBILE_PEAK = "07:00-15:00/18:00-20:00"
WINTER_MONTHS = (11, 12, 1, 2, 3)
_PEAK_MONTHS = (12, 1, 2)
_SATURDAY, _SUNDAY = 5, 6
_RANGE = re.compile(r"(\d\d?)[:h]([0-5]\d)?[-–](\d\d?)[:h]([0-5]\d)?", re.ASCII)

# Each range has its first minute and the minute at which it stops. It may run through midnight.
Hours = tuple[tuple[int, int], ...]


def parse_hours(text: str) -> Hours:
    """Parse hours written like 09:00-11:00/18:00-20:00, or raise `ValueError`."""
    ranges = []
    for part in "".join(text.split()).split("/"):
        found = _RANGE.fullmatch(part)
        if not found:
            raise ValueError(text)
        start, stop = (60 * int(found[at]) + int(found[at + 1] or 0) for at in (1, 3))
        if start == stop or start >= 1440 or stop > 1440:
            raise ValueError(text)
        ranges.append((start, stop))
    return tuple(ranges)


@dataclass(frozen=True)
class Calendar:
    """This holds what decides a slot's class: the tariff's structure and the local hours."""

    structure: str
    peak: Hours
    offpeak: Hours
    # RTE signalled these days and hours for the mobile peak.
    signalled: tuple[tuple[date, Hours], ...] = ()


@lru_cache(maxsize=256)  # most contracts have the same hours
def classes_of(calendar: Calendar, month: date, slots: range) -> Integers:
    """Return each slot's class, numbered from 0. The slots must lie within that month."""
    if calendar.structure == FLAT:
        return np.zeros(len(slots), dtype=np.int64)
    days, seconds = np.divmod(local_seconds(slots), DAY)
    minutes, weekdays = seconds // 60, (days + EPOCH.weekday()) % 7
    offpeak = within(calendar.offpeak, minutes) | (weekdays == _SUNDAY)
    if calendar.structure == EIGHT:
        offpeak |= (weekdays == _SATURDAY) | np.isin(days, _holidays(month.year))
    full_class, offpeak_class = _season_classes(calendar.structure, month.month)
    classes = np.where(offpeak, offpeak_class, full_class)
    if calendar.structure == FIVE_MOBILE:
        for day, hours in calendar.signalled:
            classes[(days == (day - EPOCH).days) & within(hours, minutes)] = 0
    elif month.month in _PEAK_MONTHS:
        classes[within(calendar.peak, minutes) & ~offpeak] = 0
    return classes


def within(hours: Hours, minutes: Integers) -> Flags:
    """Flag the minutes of the day that fall within these hours."""
    inside = np.zeros(len(minutes), dtype=bool)
    for start, stop in hours:
        after, before = minutes >= start, minutes < stop
        inside |= after & before if start < stop else after | before
    return inside


def _season_classes(structure: str, month: int) -> tuple[int, int]:
    """Return the classes of a month's full hours and of its off-peak hours."""
    if structure != EIGHT:
        return (1, 2) if month in WINTER_MONTHS else (3, 4)
    by_month: Mapping[int, tuple[int, int]] = {3: (2, 4), 11: (2, 4), 7: (7, 7), 8: (7, 7)}
    return (1, 3) if month in _PEAK_MONTHS else by_month.get(month, (5, 6))


@cache
def _holidays(year: int) -> list[int]:
    """Return the year's public holidays in the contract's own territory, as days since 1970."""
    days = holidays.country_holidays(DEFAULT_TERRITORY.country, years=year)
    return [(day - EPOCH).days for day in days]
