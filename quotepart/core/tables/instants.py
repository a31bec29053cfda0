"""This module reads and writes a date and time, with or without an offset from UTC."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from django.utils.translation import gettext as _

from quotepart.core.tables.dates import read_date
from quotepart.core.tables.errors import CellError

_INSTANT = re.compile(
    r"(?P<day>.{6,}?)(?:T|\s+)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?"
    r"\s*(?P<zone>Z|UTC|(?P<sign>[+-])(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?)?",
    re.ASCII,
)


def read_stamp(value: object) -> datetime:
    """Read a date and time, naive unless it gives its offset. A date alone means midnight."""
    if isinstance(value, datetime):
        # A spreadsheet's time is a float, and may fall just short of its second.
        return (value + timedelta(milliseconds=500)).replace(microsecond=0)
    parts = _INSTANT.fullmatch(str(value).strip())
    try:
        if parts is None:
            return datetime.combine(read_date(value), time.min)
        return _build_datetime(read_date(parts["day"]), parts)
    except (CellError, ValueError, OverflowError) as error:
        cause = _("“{value}” is not a date and time, such as 31/01/2026 14:30.")
        raise CellError(cause.format(value=value)) from error


def read_instant(value: object, zone: tzinfo) -> datetime:
    """Read a date and time as UTC, assuming `zone` if it gives no offset.

    A local time that a clock change skips or repeats is refused.
    """
    stamp = read_stamp(value)
    if stamp.tzinfo:
        return stamp.astimezone(UTC)
    local = stamp.replace(tzinfo=zone)
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        cause = _("The clocks change around “{value}”. Add its offset from UTC, such as +01:00.")
        raise CellError(cause.format(value=value))
    return local.astimezone(UTC)


def write_instant(instant: datetime, zone: tzinfo) -> str:
    """Write the instant in local time, as briefly as `read_instant` can read it back."""
    local = instant.astimezone(zone)
    is_repeated = local.utcoffset() != local.replace(fold=1 - local.fold).utcoffset()
    return local.strftime(
        f"%d/%m/%Y %H:%M{':%S' if local.second else ''}{' %z' if is_repeated else ''}"
    )


def _build_datetime(day: date, parts: re.Match[str]) -> datetime:
    zone = None
    if parts["zone"]:
        offset = timedelta(hours=int(parts["hours"] or 0), minutes=int(parts["minutes"] or 0))
        zone = timezone(-offset if parts["sign"] == "-" else offset)
    clock = int(parts["hour"]), int(parts["minute"]), int(parts["second"] or 0)
    if clock == (24, 0, 0):
        day, clock = day + timedelta(1), (0, 0, 0)
    return datetime.combine(day, time(*clock), zone)
