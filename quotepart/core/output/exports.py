"""Lists that leave the product, as CSV or XLSX. Apps declare theirs in their `exports` module."""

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
from quotepart.core.money import trim
from quotepart.core.output.spreadsheets import Value, write_csv
from quotepart.core.tables.instants import write_instant
from quotepart.core.text import fold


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


def fields_export(name: str, model: type[Model], fields: Sequence[str]) -> Export:
    """For scripts: fields by their names, and choices by their codes."""
    return Export(name, model, tuple(fields), _rows(model, fields, [_plain] * len(fields)))


def readable_export(model: type[Model], names: Sequence[str]) -> Export:
    """In the reader's language, which an import reads back."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    headings = tuple(capfirst(str(field.verbose_name)) for field in fields)
    return Export(
        file_name(model), model, headings, _rows(model, names, list(map(readable, fields)))
    )


def file_name(model: type[Model]) -> str:
    return fold(str(model._meta.verbose_name_plural)).replace(" ", "-")


def readable(field: Any) -> Callable[[Any], Value]:
    if isinstance(field, BooleanField):
        return {True: _("yes"), False: _("no")}.get
    if isinstance(field, DateTimeField):
        return partial(_unless_none, partial(write_instant, zone=get_current_timezone()))
    if field.choices and not isinstance(field, CurrencyField):
        labels = {code: str(label) for code, label in field.flatchoices}
        return lambda code: labels.get(code, code)
    return partial(_unless_none, str) if field.is_relation else _plain


def _unless_none(write: Callable[[Any], str], value: Any) -> Value:
    return None if value is None else write(value)


def _rows(
    model: type[Model], names: Sequence[str], cells: Sequence[Callable[[Any], Value]]
) -> Callable[[QuerySet[Any]], Iterator[Sequence[Value]]]:
    paths = [_path(model, name) for name in names]
    return lambda listed: (
        [cell(value) for cell, value in zip(cells, row, strict=True)]
        for row in listed.prefetch_related(None).values_list(*paths).iterator(BATCH_SIZE)
    )


def _path(model: type[Model], name: str) -> str:
    if (linked := model._meta.get_field(name).related_model) is None:
        return name
    return f"{name}__{'reference' if hasattr(linked, 'reference') else 'number'}"


def _plain(value: Any) -> Value:
    if isinstance(value, datetime):
        return localtime(value).isoformat()
    if isinstance(value, Money):
        return trim(value.amount)
    return trim(value) if isinstance(value, Decimal) else value


class ExportError(Exception):
    """The message is for the user."""


E = TypeVar("E", Export, FileExport)
EXPORTS: dict[str, Export | FileExport] = {}


def register(export: E) -> E:
    EXPORTS[export.name] = export
    return export
