"""Dates as people write them: ISO, or day first."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from babel.dates import get_month_names
from django.utils.translation import gettext as _

from quotepart.core.tables.errors import CellError
from quotepart.core.text import fold

_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00(?:\.0+)?)?(?:Z|[+-]\d\d:?\d\d)?$")
_FORMS = (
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
    for form in _FORMS:
        if parts := form.fullmatch(text):
            try:
                return date(_year(parts["year"]), _month(parts["month"]), int(parts["day"]))
            except (KeyError, ValueError):
                break
    raise CellError(
        _("“{value}” is not a date. Write the day first, as in 31/01/2026, or 2026-01-31.").format(
            value=written
        )
    )


def read_month(value: object) -> date:
    """Its 1st, from 2026-01, 01/2026, janvier 2026, or the 1st as a spreadsheet shows a month."""
    text = " ".join(str(value).split())
    for day in (value, f"{text}-01", f"01/{text}", f"1 {text}", f"01-{text}"):
        with suppress(CellError):
            if (first := read_date(day)).day == 1:
                return first
    raise CellError(_("“{value}” is not a month, such as 2026-01 or 01/2026.").format(value=text))


def _year(text: str) -> int:
    if len(text) == 4:
        return int(text)
    return _FIRST_SHORT_YEAR + (int(text) - _FIRST_SHORT_YEAR) % 100


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTHS[fold(text)]
