"""This module recognises a curve file's columns, and reads the lines above its header."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from quotepart.core.folding import fold
from quotepart.core.imports.columns import as_text, heading_key
from quotepart.core.imports.header import MAX_ROWS_ABOVE
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Row, Table

UNITS = {"w": "W", "kw": "kW", "wh": "Wh", "kwh": "kWh"}

_HEADINGS = {
    heading: role
    for role, headings in {
        "start": "timestamp debut start",
        "stamp": "horodate horodatage dateheure dateetheure datetime dateandtime",
        "date": "date jour day datedelamesure",
        "time": "heure time heuredelamesure",
        "end": "fin end",
        "minutes": "minutes pas pasenminutes step",
        "unit": "unite unit",
        "point": "point prm pdl identifiantprm pointdelivraison deliverypoint",
        "quantity": "grandeurphysique",
        "flow": "grandeurmetier",
    }.items()
    for heading in headings.split()
}
_VALUE_WORDS = {"valeur", "value", "puissance", "power"}
_OTHER_QUANTITIES = {"var", "kvar", "varh", "kvarh", "va", "kva", "mw", "mwh"}


@dataclass(frozen=True)
class Layout:
    """This describes a curve's table: its header row, its columns and the lines above them."""

    table: Table
    row: int
    headings: list[str]
    # This gives the position of each role's column.
    columns: dict[str, int]
    above: list[list[str]]

    @property
    def unit(self) -> str:
        """The unit comes from the value's heading or Enedis's metadata, and is otherwise empty."""
        heading = self.headings[self.columns["value"]]
        named = [UNITS[word] for word in _split_words(heading) if word in UNITS]
        return named[0] if named else self.stated("unit")

    def stated(self, role: str) -> str:
        """Return the value under that role's heading in the lines above the header.

        A point may also stand beside a label that ends in PRM.
        """
        for line, below in zip(self.above, [*self.above[1:], []], strict=False):
            for at, text in enumerate(line):
                if _HEADINGS.get(heading_key(text)) == role and at < len(below):
                    return below[at]
                if role == "point" and fold(text).endswith(" prm"):
                    return next(filter(None, line[at + 1 :]), "")
        return ""


def find_layout(tables: Sequence[Table]) -> Layout:
    """Return the layout of the table that holds a curve, and refuse none or several sheets."""
    found = [layout for table in tables if (layout := _detect_layout(table)) is not None]
    if not found:
        raise FileError(
            _(
                "No curve was found. It needs a timestamp column, or date and time columns, "
                "and a value whose heading names W, kW, Wh or kWh."
            )
        )
    if len(found) > 1 and found[0].table.sheet:
        sheets = ", ".join(layout.table.sheet for layout in found)
        raise FileError(
            _("Several sheets have these columns: {sheets}. Keep one per file.").format(
                sheets=sheets
            )
        )
    return found[0]


def _detect_layout(table: Table) -> Layout | None:
    rows: list[Row] = []
    # A table read with the wrong separator may fail on its quotation marks.
    with suppress(FileError):
        rows.extend(islice(table.rows(), MAX_ROWS_ABOVE + 1))
    above: list[list[str]] = []
    for row in rows:
        headings = [as_text(cell) for cell in row.cells]
        if len(headings) > 1 and (columns := _find_columns(headings)):
            return Layout(table, row.number, headings, columns, above)
        above.append(headings)
    return None


def _split_words(heading: str) -> list[str]:
    """Split a heading into words, reading kW.h as kWh."""
    return re.sub(r"\b(k?w) h\b", r"\1h", fold(heading)).split()


def _find_columns(headings: list[str]) -> dict[str, int] | None:
    """Return the position of each role's column, or None if this row is not a curve's header."""
    columns = {
        _HEADINGS[key]: at
        for at, text in enumerate(headings)
        if (key := heading_key(text)) in _HEADINGS
    }
    if not columns.keys() & {"start", "stamp", "date"}:
        return None
    words = [set(_split_words(text)) for text in headings]
    values = [at for at, each in enumerate(words) if each & UNITS.keys()] or [
        at for at, each in enumerate(words) if each & _VALUE_WORDS and not each & _OTHER_QUANTITIES
    ]
    if len(values) > 1:
        cause = _("Several columns may hold the curve: {columns}. Keep one.")
        raise FileError(cause.format(columns=", ".join(headings[at] for at in values)))
    return columns | {"value": values[0]} if values else None
