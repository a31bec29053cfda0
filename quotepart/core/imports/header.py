"""This module finds a file's header: its sheet or separator, its row and its columns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from quotepart.core.imports.columns import as_text, heading_key
from quotepart.core.jobs.progress import Progress, no_progress
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Row, Table

MAX_ROWS_ABOVE = 50


@dataclass(frozen=True)
class Header:
    table: Table
    row: int
    headings: list[str]
    # This maps the position of each recognised heading to its column's name.
    names: dict[int, str]

    @property
    def unknown(self) -> list[str]:
        return [
            heading
            for position, heading in enumerate(self.headings)
            if heading and position not in self.names
        ]

    def heading_of(self, name: str) -> str:
        """Return the heading that the file gives a column, or else the column's name."""
        return next((self.headings[at] for at, found in self.names.items() if found == name), name)

    def body(self, progress: Progress = no_progress) -> Iterator[Row]:
        """Yield the rows below the header, except empty rows and repeats of the header."""
        for row in self.table.rows():
            if row.number % 100 == 0:
                progress(row.number, self.table.length)
            if row.number > self.row and any(map(as_text, row.cells)) and not self._is_repeat(row):
                yield row

    def _is_repeat(self, row: Row) -> bool:
        return all(
            position < len(row.cells) and as_text(row.cells[position]) == self.headings[position]
            for position in self.names
        )


def find_header(tables: Sequence[Table], names: Mapping[str, str]) -> Header:
    """Return the row that names the most columns. `names` maps each heading to its column."""
    candidates = [header for table in tables if (header := _find_best_row(table, names))]
    if not candidates:
        for table in tables[:1]:
            # Read the table again, because its own error, such as a row too long, is more precise.
            list(islice(table.rows(), MAX_ROWS_ABOVE + 1))
        raise FileError(
            _("No header was found. It should name these columns: {columns}.").format(
                columns=", ".join(dict.fromkeys(names.values()))
            )
        )
    best = max(candidates, key=lambda header: len(header.names))
    rivals = [header.table.sheet for header in candidates if len(header.names) == len(best.names)]
    if best.table.sheet and len(rivals) > 1:
        raise FileError(
            _("Several sheets have these columns: {sheets}. Keep one per file.").format(
                sheets=", ".join(rivals)
            )
        )
    found = list(best.names.values())
    for name in found:
        if found.count(name) > 1:
            raise FileError(_("The column “{column}” is there twice.").format(column=name))
    return best


def _find_best_row(table: Table, names: Mapping[str, str]) -> Header | None:
    best = None
    # Reading with the wrong separator can fail on quotation marks.
    with suppress(FileError):
        for row in islice(table.rows(), MAX_ROWS_ABOVE + 1):
            headings = [as_text(cell) for cell in row.cells]
            keys = enumerate(map(heading_key, headings))
            found = {position: names[key] for position, key in keys if key in names}
            if len(found) > (len(best.names) if best else 0):
                best = Header(table, row.number, headings, found)
    return best
