"""Lists that leave the product, as CSV or XLSX. Apps declare theirs in their `exports` module."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from io import StringIO
from typing import IO, Any, TypeVar

from django.db.models import Model, QuerySet
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from xlsxwriter import Workbook

from quotepart.core.batches import BATCH_SIZE, batches
from quotepart.core.money import trim

Value = str | Decimal | int | date | None

# A workbook cannot be streamed, so a longer list leaves as CSV.
MAX_XLSX_ROWS = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Export:
    name: str
    model: type[Model]
    columns: tuple[str, ...]
    rows: Callable[[QuerySet[Any]], Iterable[Sequence[Value]]]
    # For a list about one object: the command's option that gives its reference.
    option: str = ""

    @property
    def options(self) -> tuple[str, ...]:
        return (self.option,) if self.option else ()

    def write(self, out: IO[str], options: Mapping[str, Any]) -> list[str]:
        listed = self.model._default_manager.all()
        if self.option:
            listed = listed.filter(reference=options[self.option])
            if not listed:
                cause = _("Give --{option}, with the reference of one of the {things}.")
                things = self.model._meta.verbose_name_plural
                raise ExportError(cause.format(option=self.option, things=things))
        write_csv(self.columns, self.rows(listed), out)
        return []


@dataclass(frozen=True)
class FileExport:
    """A layout that others defined. `write` returns its warnings."""

    name: str
    options: tuple[str, ...]
    write: Callable[[IO[str], Mapping[str, Any]], list[str]]


def facts_export(name: str, model: type[Model], fields: Sequence[str]) -> Export:
    """In the columns of its import, so that the file can be edited and imported back."""
    paths = [_path(model, it) for it in fields]

    def rows(facts: QuerySet[Any]) -> Iterator[Sequence[Value]]:
        return (
            list(map(_fact_cell, row)) for row in facts.values_list(*paths).iterator(BATCH_SIZE)
        )

    return Export(name, model, tuple(fields), rows)


def _path(model: type[Model], name: str) -> str:
    if (linked := model._meta.get_field(name).related_model) is None:
        return name
    return f"{name}__{'reference' if hasattr(linked, 'reference') else 'number'}"


def _fact_cell(value: Any) -> Value:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return localtime(value).isoformat()
    return trim(value) if isinstance(value, Decimal) else value


class ExportError(Exception):
    """The message is for the user."""


E = TypeVar("E", Export, FileExport)
EXPORTS: dict[str, Export | FileExport] = {}


def register(export: E) -> E:
    EXPORTS[export.name] = export
    return export


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]], out: IO[str]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_cell(value) for value in row] for row in rows)


def stream_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]]) -> Iterator[str]:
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
                # `write` would take a text that starts with = for a formula.
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(number, at, value)


def inert(text: str) -> str:
    """So that no spreadsheet runs it as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def csv_cell(value: Value) -> Value:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return inert(value) if isinstance(value, str) else value
