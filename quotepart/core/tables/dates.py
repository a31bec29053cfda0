"""This module reads dates as people write them: in ISO form, day first, or with a month's name."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from babel.dates import get_month_names
from django.utils.translation import gettext as _

from quotepart.core.folding import fold
from quotepart.core.tables.errors import CellError

_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00(?:\.0+)?)?(?:Z|[+-]\d\d:?\d\d)?$")
_DATE_PATTERNS = (
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"),
    re.compile(r"(?P<year>(?:19|2[01])\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(r"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<day>\d\d?)(?:er)?[- ](?P<month>[^\W\d]+)\.?[- ](?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})"),
)
_MONTHS = {
    fold(name): number
    for language in ("fr", "en")
    for width in ("wide", "abbreviated")
    for number, name in get_month_names(width, locale=language).items()  # type: ignore[arg-type]
}
_FIRST_SHORT_YEAR = 1970


def read_date(value: object) -> date:
    if isinstance(value, datetime):
        if value.time() != time.min:
            raise CellError(
                _("“{value}” has a time of day. Give the date alone.").format(value=value)
            )
        return value.date()
    if isinstance(value, date):
        return value
    written = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    text = _MIDNIGHT.sub("", " ".join(written.split()))
    for form in _DATE_PATTERNS:
        if parts := form.fullmatch(text):
            try:
                return date(
                    _parse_year(parts["year"]), _parse_month(parts["month"]), int(parts["day"])
                )
            except (KeyError, ValueError):
                break
    raise CellError(
        _("“{value}” is not a date. Write the day first, as in 31/01/2026, or 2026-01-31.").format(
            value=written
        )
    )


def read_month(value: object) -> date:
    """Return the first day of a month written as 2026-01, 01/2026 or janvier 2026.

    A date is accepted if it is the first of a month, which is how a spreadsheet stores a month.
    """
    text = " ".join(str(value).split())
    for day in (value, f"{text}-01", f"01/{text}", f"1 {text}", f"01-{text}"):
        with suppress(CellError):
            if (first := read_date(day)).day == 1:
                return first
    raise CellError(_("“{value}” is not a month, such as 2026-01 or 01/2026.").format(value=text))


def _parse_year(text: str) -> int:
    """Read a year. Two digits mean a year from 1970 to 2069."""
    if len(text) == 4:
        return int(text)
    return _FIRST_SHORT_YEAR + (int(text) - _FIRST_SHORT_YEAR) % 100


def _parse_month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTHS[fold(text)]
