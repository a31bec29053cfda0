"""This module turns a file's cells into checked values, with one record per row."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from quotepart.core.imports.columns import Column, as_text
from quotepart.core.imports.header import Header
from quotepart.core.imports.report import MAX_ERRORS, FileReport, Remark
from quotepart.core.tables.errors import CellError, FileError
from quotepart.core.tables.numbers import USUAL_DECIMAL_MARK, currencies_shown, decimal_mark_shown
from quotepart.core.tables.table import Cell, Row


@dataclass(slots=True)
class Record:
    """A record holds the values read from one row, by column name."""

    row: int
    values: dict[str, Any]
    is_acceptable: bool = True
    # For each amount with a currency symbol, this holds its column and the possible currencies.
    signs: tuple[tuple[str, tuple[str, ...]], ...] = ()


class Reader:
    """A reader converts rows to records, and adds their errors to the file's report."""

    def __init__(self, header: Header, columns: list[Column], report: FileReport) -> None:
        self.header = header
        self.report = report
        by_name = {column.name: column for column in columns}
        self.columns = {at: by_name[name] for at, name in header.names.items() if name in by_name}
        # Dates, choices and links repeat from row to row: read each value once.
        self._readers: dict[int, Callable[[Cell], Any]] = {
            position: lru_cache(maxsize=4096, typed=True)(
                partial(column.read, is_decimal_mark=partial(self._is_decimal_mark, column))
            )
            for position, column in self.columns.items()
        }
        self._width = max(at for at, heading in enumerate(header.headings) if heading) + 1
        self._money_columns = [
            (at, column.name) for at, column in self.columns.items() if column.is_money
        ]
        # In a file that leaves out its currency column, a heading's sign stands for its cells'.
        lacks_currency = "currency" in by_name.keys() - header.names.values()
        self._heading_signs = {
            at: currencies_shown(header.headings[at])
            for at, column in self.columns.items()
            if lacks_currency and "€" in column.label
        }
        self._short_rows: list[int] = []

    def records(self, rows: Iterable[Row]) -> Iterator[Record]:
        yield from map(self._read_row, rows)
        if self._short_rows:
            cause = _("Rows shorter than the header, read with empty last cells: {count}.")
            self.report.warnings.append(
                Remark(cause.format(count=len(self._short_rows)), self._short_rows[0])
            )

    def refuse(self, record: Record, name: str, cause: str) -> None:
        """Mark the record as invalid and report why. Stop the file after `MAX_ERRORS` errors."""
        record.is_acceptable = False
        self.report.errors.append(Remark(cause, record.row, self.header.heading_of(name)))
        if len(self.report.errors) >= MAX_ERRORS:
            raise FileError(_("Reading stopped after {count} errors.").format(count=MAX_ERRORS))

    def check_currency_symbols(self, record: Record, currency: str | None) -> None:
        """Refuse each amount whose currency symbol does not match that currency."""
        for name, codes in record.signs:
            if currency and currency not in codes:
                cause = _("This sum's sign is not that of {currency}.").format(currency=currency)
                self.refuse(record, name, cause)

    def _read_row(self, row: Row) -> Record:
        record = Record(row.number, {})
        cells = row.cells
        if len(cells) < self._width:
            self._short_rows.append(row.number)
            cells = [*cells, *[""] * (self._width - len(cells))]
        elif self.header.table.separator and any(map(as_text, cells[self._width :])):
            self.refuse(
                record,
                "",
                _(
                    "The row has more cells than the header. Quote values that hold “{mark}”."
                ).format(mark=self.header.table.separator),
            )
            return record
        for position, column in self.columns.items():
            try:
                record.values[column.name] = self._readers[position](cells[position])
            except CellError as error:
                self.refuse(record, column.name, str(error))
            except ValidationError as error:
                self.refuse(record, column.name, " ".join(error.messages))
        for position, name in self._money_columns:
            if codes := currencies_shown(str(cells[position])):
                record.signs += ((name, codes),)
        for position, codes in self._heading_signs.items():
            if codes and as_text(cells[position]):
                record.signs += ((self.columns[position].name, codes),)
        return record

    def _is_decimal_mark(self, column: Column, mark: str) -> bool | None:
        """Tell whether the mark in 1,234 is a decimal mark, or return None if nothing shows it.

        The file's other numbers decide or, failing that, its separator.
        """
        if self._decimal_marks:
            return mark in self._decimal_marks if len(self._decimal_marks) == 1 else None
        usual = USUAL_DECIMAL_MARK.get(self.header.table.separator)
        return True if column.takes_thousandths and mark == usual else None

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """These are the decimal marks that the file's unambiguous numbers use."""
        positions = [position for position, column in self.columns.items() if column.is_number]
        return {
            mark
            for row in self.header.body()
            for position in positions
            if position < len(row.cells)
            and isinstance(cell := row.cells[position], str)
            and (mark := decimal_mark_shown(cell))
        }
