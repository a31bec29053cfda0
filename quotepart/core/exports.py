"""Lists that leave the product, as CSV or XLSX. Apps declare theirs in their `exports` module."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import IO, Any

from django.db.models import Model, QuerySet
from xlsxwriter import Workbook

Value = str | Decimal | int | date | None

MAX_XLSX_ROWS = 1_048_575  # Excel's limit, less the header
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Export:
    name: str
    model: type[Model]
    columns: tuple[str, ...]
    rows: Callable[[QuerySet[Any]], Iterable[Sequence[Value]]]
    # For a list about one object: the command's option that gives its reference.
    option: str = ""


EXPORTS: dict[str, Export] = {}


def register(export: Export) -> Export:
    EXPORTS[export.name] = export
    return export


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]], out: IO[str]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(value) for value in row] for row in rows)


def write_xlsx(columns: Sequence[str], rows: Iterable[Sequence[Value]], out: IO[bytes]) -> None:
    options = {"constant_memory": True, "default_date_format": "dd/mm/yyyy"}
    with Workbook(out, options) as workbook:
        sheet = workbook.add_worksheet()
        sheet.set_column(0, len(columns) - 1, 18)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, columns, workbook.add_format({"bold": True}))
        for number, row in enumerate(rows, start=1):
            for at, value in enumerate(row):
                # `write` would take a text that starts with = for a formula.
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(number, at, value)


def _csv_cell(value: Value) -> Value:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
