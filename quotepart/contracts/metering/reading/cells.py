"""This module reads a curve's cells quickly, since a month of a thousand meters has millions."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC
from functools import lru_cache

from django.utils.translation import gettext as _

from quotepart.contracts.metering.rules.clock import FIRST_YEAR, LAST_YEAR
from quotepart.core.imports.columns import as_text
from quotepart.core.money import round_half_up
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.instants import read_stamp
from quotepart.core.tables.numbers import USUAL_DECIMAL_MARK, decimal_mark_shown, read_number
from quotepart.core.tables.table import Cell

NO_VALUE = -1
MAX_MINUTES = 10 * 366 * 24 * 60
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "-"}
_DURATION = re.compile(r"(?:PT)?(\d{1,7})(?:[.,]0+)?\s*(M|MIN|H)?", re.IGNORECASE | re.ASCII)
_MAX_THOUSANDTHS = 10**14


@lru_cache(maxsize=200_000)  # every meter's file has the same stamps
def read_seconds(cell: Cell) -> tuple[int, bool]:
    """Return a stamp's seconds since 1970, and True if they are UTC rather than wall-clock time."""
    stamp = read_stamp(cell)
    if not FIRST_YEAR <= stamp.year <= LAST_YEAR:
        cause = _("The year {year} is not between {first} and {last}.")
        raise CellError(cause.format(year=stamp.year, first=FIRST_YEAR, last=LAST_YEAR))
    return int(stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()), stamp.tzinfo is not None


@lru_cache(maxsize=1024)
def read_duration(cell: Cell) -> int:
    """Return the seconds of a step written like 10 or PT10M, or 0 for an empty cell."""
    if not (text := as_text(cell)):
        return 0
    parts = _DURATION.fullmatch(text)
    minutes = int(parts[1]) * (60 if (parts[2] or "").upper() == "H" else 1) if parts else 0
    if not 0 < minutes <= MAX_MINUTES:
        raise CellError(_("“{value}” is not a number of minutes.").format(value=text))
    return 60 * minutes


def build_value_reader(cells: Sequence[Cell], separator: str, unit: str) -> Callable[[Cell], int]:
    """Return a function that reads a cell as thousandths of a watt or of a watt-hour."""
    places = 6 if unit.startswith("k") else 3
    texts = (cell for cell in cells if isinstance(cell, str) and not cell.isdigit())
    # In kW, three decimals are ordinary. In W, 1.234 may well be a thousand and more.
    usual = USUAL_DECIMAL_MARK.get(separator) if places == 6 else None
    mark = next(filter(None, map(decimal_mark_shown, texts)), None)

    def is_decimal_mark(found: str) -> bool | None:
        return found == mark if mark else found == usual or None

    def read(cell: Cell) -> int:
        if isinstance(cell, str) and len(cell) < 9 and cell.isascii():
            whole, _mark, decimals = cell.partition(mark or usual or "\n")
            if (
                len(decimals) <= places
                and (digits := whole + decimals.ljust(places, "0")).isdigit()
                and whole
            ):
                return int(digits)
        if as_text(cell).lower() in _BLANKS:
            return NO_VALUE
        value = read_number(
            cell.removesuffix(unit) if isinstance(cell, str) else cell, is_decimal_mark
        )
        thousandths = int(round_half_up(value * 10**places, 0))
        if not 0 <= thousandths < _MAX_THOUSANDTHS:
            raise CellError(
                _("“{value}” cannot be a power drawn from the network.").format(value=cell)
            )
        return thousandths

    return read
