"""This module converts between local time and slots, which number each 10 minutes since 1970."""

from bisect import bisect_left
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from quotepart.core.territories import DEFAULT_TERRITORY

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Curves keep the clock of the HTA contract's own territory, wherever the issuer is.
ZONE = ZoneInfo(DEFAULT_TERRITORY.time_zone)
SLOT = 600
HOUR, DAY = 3600, 86_400
SLOTS_PER_HOUR = HOUR // SLOT
FIRST_YEAR, LAST_YEAR = 1990, 2099
EPOCH = date(1970, 1, 1)


def slot_of(day: date) -> int:
    """Return the slot that starts at that day's local midnight."""
    return int(datetime.combine(day, time.min, ZONE).timestamp()) // SLOT


def instant_of(slot: int) -> datetime:
    """Return the start of a slot, in local time."""
    return datetime.fromtimestamp(slot * SLOT, ZONE)


def slots_within(start: datetime, end: datetime) -> range:
    """Return the slots that lie wholly between two instants."""
    return range(-(-int(start.timestamp()) // SLOT), int(end.timestamp()) // SLOT)


def offsets(seconds: Integers) -> Integers:
    """Return how many seconds local time is ahead of UTC at each instant."""
    changes, values = _clock_changes()
    return values[np.searchsorted(changes, seconds, side="right")]


def local_seconds(slots: range) -> Integers:
    """Return what the wall clock shows at each slot's start, in seconds since 1970."""
    seconds = np.arange(slots.start, slots.stop, dtype=np.int64) * SLOT
    return seconds + offsets(seconds)


@cache
def _clock_changes() -> tuple[Integers, Integers]:
    """Return the instants of the clock changes, and the offsets before, between and after them."""

    def offset(second: int) -> int:
        return int(
            (datetime.fromtimestamp(second, ZONE).utcoffset() or timedelta()).total_seconds()
        )

    start, end = (slot_of(date(year, 1, 1)) * SLOT for year in (FIRST_YEAR - 1, LAST_YEAR + 2))
    changes, values = [], [offset(start)]
    for month in range(start, end, 30 * DAY):
        if offset(month + 30 * DAY) != values[-1]:
            hours = range(month, month + 30 * DAY + 1, HOUR)
            changes.append(
                hours[bisect_left(hours, True, key=lambda hour: offset(hour) != values[-1])]
            )
            values.append(offset(changes[-1]))
    return np.array(changes), np.array(values)


def local_day(instant: datetime) -> date:
    return instant.astimezone(ZONE).date()
