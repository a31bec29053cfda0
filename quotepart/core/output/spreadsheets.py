"""This module writes rows as CSV or XLSX, so that no text is run as a formula."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from io import StringIO
from typing import IO

from xlsxwriter import Workbook

from quotepart.core.db.batches import batches
from quotepart.core.text import drop_controls

Value = str | Decimal | int | date | None


# A workbook cannot be streamed, so a longer list leaves as CSV.
MAX_XLSX_ROWS = 50_000


_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]], out: IO[str]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_cell(value) for value in row] for row in rows)


def stream_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]]) -> Iterator[str]:
    """Yield the CSV a batch of rows at a time, with the header in the first batch only."""
    for number, batch in enumerate(batches(rows)):
        write_csv(columns, batch, out := StringIO())
        yield out.getvalue().partition("\n")[2] if number else out.getvalue()


def write_xlsx(columns: Sequence[str], rows: Iterable[Sequence[Value]], out: IO[bytes]) -> None:
    options = {"constant_memory": True, "default_date_format": "dd/mm/yyyy"}
    with Workbook(out, options) as workbook:
        sheet = workbook.add_worksheet()
        sheet.set_column(0, len(columns) - 1, 18)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, columns, workbook.add_format({"bold": True}))
        for number, row in enumerate(rows, start=1):
            for at, value in enumerate(row):
                if isinstance(value, str):
                    # `write` would take a text that starts with = for a formula.
                    sheet.write_string(number, at, drop_controls(value))
                else:
                    sheet.write(number, at, value)


def escape_formula(text: str) -> str:
    """Return the text without control characters, in a form that no spreadsheet runs."""
    text = drop_controls(text)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def csv_cell(value: Value) -> Value:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return escape_formula(value) if isinstance(value, str) else value
