"""This module defines CSV and XLSX exports. Apps register theirs in their `exports` module."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import IO, Any, TypeVar

from django.db.models import BooleanField, DateTimeField, Model, QuerySet
from django.utils.text import capfirst
from django.utils.timezone import get_current_timezone, localtime
from django.utils.translation import gettext as _

from quotepart.core.currency import Money
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.fields import CurrencyField
from quotepart.core.folding import fold
from quotepart.core.models.facts import get_naming_field
from quotepart.core.money import trim
from quotepart.core.output.spreadsheets import Value, write_csv
from quotepart.core.tables.instants import write_instant


@dataclass(frozen=True)
class Export:
    """An export turns a model's rows into the rows of a spreadsheet."""

    name: str
    model: type[Model]
    columns: tuple[str, ...]
    rows: Callable[[QuerySet[Any]], Iterable[Sequence[Value]]]
    # An export about one object names here the command's option that gives its reference.
    option: str = ""

    @property
    def options(self) -> tuple[str, ...]:
        return (self.option,) if self.option else ()

    def write(self, out: IO[str], options: Mapping[str, Any]) -> list[str]:
        """Write the export as CSV. Return no warnings, which only a `FileExport` has."""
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
    """This export has a layout that others defined. Its `write` returns warnings."""

    name: str
    options: tuple[str, ...]
    write: Callable[[IO[str], Mapping[str, Any]], list[str]]


def fields_export(name: str, model: type[Model], fields: Sequence[str]) -> Export:
    """Return an export for scripts, with field names as headings and choices as codes."""
    return Export(
        name, model, tuple(fields), _build_row_reader(model, fields, [_to_plain_cell] * len(fields))
    )


def readable_export(model: type[Model], names: Sequence[str]) -> Export:
    """Return an export in the reader's language, which an import can read back."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    headings = tuple(capfirst(str(field.verbose_name)) for field in fields)
    return Export(
        file_name(model),
        model,
        headings,
        _build_row_reader(model, names, list(map(build_cell_writer, fields))),
    )


def file_name(model: type[Model]) -> str:
    """Return the name of a model's exported file, without its extension."""
    return fold(str(model._meta.verbose_name_plural)).replace(" ", "-")


def build_cell_writer(field: Any) -> Callable[[Any], Value]:
    """Return the function that converts this field's values to cells in the reader's language."""
    if isinstance(field, BooleanField):
        return {True: _("yes"), False: _("no")}.get
    if isinstance(field, DateTimeField):
        return partial(_write_unless_none, partial(write_instant, zone=get_current_timezone()))
    if field.choices and not isinstance(field, CurrencyField):
        labels = {code: str(label) for code, label in field.flatchoices}
        return lambda code: labels.get(code, code)
    return partial(_write_unless_none, str) if field.is_relation else _to_plain_cell


def _write_unless_none(write: Callable[[Any], str], value: Any) -> Value:
    return None if value is None else write(value)


def _build_row_reader(
    model: type[Model], names: Sequence[str], cells: Sequence[Callable[[Any], Value]]
) -> Callable[[QuerySet[Any]], Iterator[Sequence[Value]]]:
    paths = [_build_lookup(model, name) for name in names]
    return lambda listed: (
        [cell(value) for cell, value in zip(cells, row, strict=True)]
        for row in listed.prefetch_related(None).values_list(*paths).iterator(BATCH_SIZE)
    )


def _build_lookup(model: type[Model], name: str) -> str:
    """Return the lookup that reads a field. A foreign key gives its row's reference or number."""
    if (linked := model._meta.get_field(name).related_model) is None:
        return name
    return f"{name}__{get_naming_field(linked)}"


def _to_plain_cell(value: Any) -> Value:
    if isinstance(value, datetime):
        return localtime(value).isoformat()
    if isinstance(value, Money):
        return trim(value.amount)
    return trim(value) if isinstance(value, Decimal) else value


class ExportError(Exception):
    """An export cannot be written. The message is for the user."""


E = TypeVar("E", Export, FileExport)
EXPORTS: dict[str, Export | FileExport] = {}


def register(export: E) -> E:
    EXPORTS[export.name] = export
    return export
