"""This module reads numbers as people write them: 1 234,56 €, 1,234.56 or 15 %."""

import math
import re
from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from quotepart.core.money import trim
from quotepart.core.tables.errors import CellError

# This callback tells whether the mark in a number like 1,234 is a decimal mark. It returns None if
# nothing shows it.
IsDecimalMark = Callable[[str], bool | None]

# This maps a CSV file's separator to the decimal mark that usually goes with it.
USUAL_DECIMAL_MARK = {",": ".", ";": ","}

_MAX_LENGTH = 40
_UNITS = re.compile(r"^(?:€|EUR|\$)\s*|\s*(?:€|EUR|euros?|\$|%|(?:F\s?)?CFA)$", re.IGNORECASE)
_CURRENCY_SIGNS = {"€": ("EUR",), "EUR": ("EUR",), "$": ("CAD", "USD"), "CFA": ("XOF", "XAF")}
_SPACING = re.compile(r"[\s'’]")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_PATTERNS_BY_DECIMAL_MARK = {
    decimal: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?: \d{{3}})+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)"
        rf"(?:[{decimal}](\d+))?",
        re.ASCII,
    )
    for decimal, group in ((",", "."), (".", ","))
}


def read_number(value: object, is_decimal_mark: IsDecimalMark) -> Decimal:
    """Read a number, and ask `is_decimal_mark` about an ambiguous one such as 1,234."""
    if isinstance(value, float) and math.isfinite(value) and abs(value) < 10**15:
        # A spreadsheet shows 15 digits; the rest is binary noise.
        return trim(Decimal(f"{value:.15g}"))
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return trim(value)
    sign, digits = _split_sign_and_digits(str(value))
    marks = ",."
    if ambiguous := _AMBIGUOUS.fullmatch(digits):
        mark = ambiguous[1]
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
        if 0 < len(digits) <= _MAX_LENGTH and (
            parts := _PATTERNS_BY_DECIMAL_MARK[mark].fullmatch(digits)
        ):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            return trim(Decimal(f"{sign}{whole}.{parts[2] or 0}"))
    raise CellError(_("“{value}” is not a number.").format(value=value))


def decimal_mark_shown(text: str) -> str | None:
    """Return the decimal mark that this number must be using, or None if it does not show."""
    digits = _split_sign_and_digits(text)[1]
    possible = [mark for mark, form in _PATTERNS_BY_DECIMAL_MARK.items() if form.fullmatch(digits)]
    return possible[0] if len(possible) == 1 else None


def currencies_shown(text: str) -> tuple[str, ...]:
    """Return the currencies that the text's symbol may mean, or none if it has no symbol."""
    found = (codes for sign, codes in _CURRENCY_SIGNS.items() if sign in text.upper())
    return next(found, ())


def _split_sign_and_digits(text: str) -> tuple[str, str]:
    """Return the number's sign, and its digits and marks without their unit."""
    text = _UNITS.sub("", text.strip()).replace("\N{MINUS SIGN}", "-")
    sign = "-" if text.startswith("-") else ""
    if text.startswith(("-", "+")):
        text = _UNITS.sub("", text[1:].lstrip())
    return sign, _SPACING.sub(" ", text)
