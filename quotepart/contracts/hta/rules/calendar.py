"""Time classes, in Paris time, by the start of each 10 minutes (article 7.1.4)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

import holidays
import numpy as np

from quotepart.contracts.metering.rules.clock import DAY, EPOCH, Flags, Integers, local_seconds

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

# Each range's first minute and the minute it stops. It may run through midnight.
Hours = tuple[tuple[int, int], ...]


def parse_hours(text: str) -> Hours:
    """Raises ValueError unless it reads like 09:00-11:00/18:00-20:00."""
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
    structure: str
    peak: Hours
    offpeak: Hours
    # The days and hours that RTE signalled.
    signalled: tuple[tuple[date, Hours], ...] = ()


@lru_cache(maxsize=256)  # most contracts have the same hours
def classes_of(calendar: Calendar, month: date, slots: range) -> Integers:
    """Each slot's class, from 0. The slots lie within that month."""
    if calendar.structure == FLAT:
        return np.zeros(len(slots), dtype=np.int64)
    days, seconds = np.divmod(local_seconds(slots), DAY)
    minutes, weekdays = seconds // 60, (days + EPOCH.weekday()) % 7
    offpeak = within(calendar.offpeak, minutes) | (weekdays == _SUNDAY)
    if calendar.structure == EIGHT:
        offpeak |= (weekdays == _SATURDAY) | np.isin(days, _holidays(month.year))
    full_class, offpeak_class = _season(calendar.structure, month.month)
    classes = np.where(offpeak, offpeak_class, full_class)
    if calendar.structure == FIVE_MOBILE:
        for day, hours in calendar.signalled:
            classes[(days == (day - EPOCH).days) & within(hours, minutes)] = 0
    elif month.month in _PEAK_MONTHS:
        classes[within(calendar.peak, minutes) & ~offpeak] = 0
    return classes


def within(hours: Hours, minutes: Integers) -> Flags:
    inside = np.zeros(len(minutes), dtype=bool)
    for start, stop in hours:
        after, before = minutes >= start, minutes < stop
        inside |= after & before if start < stop else after | before
    return inside


def _season(structure: str, month: int) -> tuple[int, int]:
    """The classes of its full hours and of its off-peak hours."""
    if structure != EIGHT:
        return (1, 2) if month in WINTER_MONTHS else (3, 4)
    by_month: Mapping[int, tuple[int, int]] = {3: (2, 4), 11: (2, 4), 7: (7, 7), 8: (7, 7)}
    return (1, 3) if month in _PEAK_MONTHS else by_month.get(month, (5, 6))


@cache
def _holidays(year: int) -> list[int]:
    return [(day - EPOCH).days for day in holidays.country_holidays("FR", years=year)]
