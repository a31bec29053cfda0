"""Numbers as people write them: 1 234,56 €, 1,234.56, 15 %."""

import math
import re
from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from quotepart.core.money import trim
from quotepart.core.tables.errors import CellError

# Given the mark of a number like 1,234: is it a decimal mark? None when nothing tells.
IsDecimalMark = Callable[[str], bool | None]

# By a CSV file's separator.
USUAL_DECIMAL_MARK = {",": ".", ";": ","}

_MAX_LENGTH = 40
_UNITS = re.compile(r"^(?:€|EUR|\$)\s*|\s*(?:€|EUR|euros?|\$|%|(?:F\s?)?CFA)$", re.IGNORECASE)
_CURRENCY_SIGNS = {"€": ("EUR",), "EUR": ("EUR",), "$": ("CAD", "USD"), "CFA": ("XOF", "XAF")}
_SPACING = re.compile(r"[\s'’]")
_UNDECIDED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_FORMS = {
    decimal: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?: \d{{3}})+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)"
        rf"(?:[{decimal}](\d+))?",
        re.ASCII,
    )
    for decimal, group in ((",", "."), (".", ","))
}


def read_number(value: object, is_decimal_mark: IsDecimalMark) -> Decimal:
    if isinstance(value, float) and math.isfinite(value) and abs(value) < 10**15:
        # A spreadsheet shows 15 digits; the rest is binary noise.
        return trim(Decimal(f"{value:.15g}"))
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return trim(value)
    sign, digits = _unwrap(str(value))
    marks = ",."
    if undecided := _UNDECIDED.fullmatch(digits):
        mark = undecided[1]
        answer = is_decimal_mark(mark)
        if answer is None:
            raise CellError(
                _(
                    "“{value}” is ambiguous: “{mark}” may mark thousands or decimals. "
                    "Write {whole} or {decimal}."
                ).format(
                    value=value, mark=mark, whole=digits.replace(mark, ""), decimal=digits + "0"
                )
            )
        marks = mark if answer else marks.replace(mark, "")
    for mark in marks:
        if 0 < len(digits) <= _MAX_LENGTH and (parts := _FORMS[mark].fullmatch(digits)):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            return trim(Decimal(f"{sign}{whole}.{parts[2] or 0}"))
    raise CellError(_("“{value}” is not a number.").format(value=value))


def decimal_mark_shown(text: str) -> str | None:
    """The decimal mark that this number proves its author uses, if it proves one."""
    digits = _unwrap(text)[1]
    possible = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    return possible[0] if len(possible) == 1 else None


def currencies_shown(text: str) -> tuple[str, ...]:
    """The currencies that a number's sign may mean. None if it has no sign."""
    found = (codes for sign, codes in _CURRENCY_SIGNS.items() if sign in text.upper())
    return next(found, ())


def _unwrap(text: str) -> tuple[str, str]:
    """The sign, and the digits and marks without their unit."""
    text = _UNITS.sub("", text.strip()).replace("\N{MINUS SIGN}", "-")
    sign = "-" if text.startswith("-") else ""
    if text.startswith(("-", "+")):
        text = _UNITS.sub("", text[1:].lstrip())
    return sign, _SPACING.sub(" ", text)
