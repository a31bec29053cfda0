"""This module imports the rows that have a `changed_on`, each of which is a dated change."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from quotepart.core.facts.edits import Verdict
from quotepart.core.imports.columns import Column, OptionalColumn, as_text, heading_key
from quotepart.core.imports.header import Header
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.imports.loader import ImportContext, Loader, list_differences
from quotepart.core.imports.reader import Reader, Record
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.models import Changeable, DatedChange, Fact
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Row

DAY_COLUMN = OptionalColumn.for_field(DatedChange, "changed_on")
# Asking whether a fact is billed takes a few queries, and a file may correct a million.
_MOST_CHECKED = 100


def list_day_headings() -> set[str]:
    """Return the headings of that column generously, since missing it would correct the past."""
    others = ("date de changement", "changé le", "changement le", "change date")
    return DAY_COLUMN.headings | set(map(heading_key, others))


class ChangeLoader(Loader):
    """This loader stores dated changes. A row's empty cells change nothing."""

    def __init__(self, model: type[Changeable], reader: Reader, shared: ImportContext) -> None:
        change_model, key = model.change_model(), ("subject", "changed_on")
        self.changeable = change_model.changeable_fields()
        names = (*key, *(field.name for field in self.changeable))
        super().__init__(ImportKind(reader.report.kind, change_model, names, key), reader, shared)
        # Every record has the key, even one that was not read from columns of these names.
        self.missing = []

    def prepare_edit(self, record: Record, old: Fact | None) -> Verdict | None:
        given = {name: value for name, value in record.values.items() if value is not None}
        record.values = {name: given.pop(name) for name in self.kind.fields if name in given}
        # The other cells may repeat the fact's values, as in a row copied from an export.
        for name in list_differences(record.values["subject"], given):
            cause = _("This cannot change from a day on. Only these can: {fields}.")
            labels = ", ".join(str(field.verbose_name) for field in self.changeable)
            self.reader.refuse(record, name, cause.format(fields=labels))
        return super().prepare_edit(record, old) if record.is_acceptable else None


class CorrectionLoader(Loader):
    """This loader stores ordinary rows, and warns of corrections that could be meant as changes."""

    def __init__(self, kind: ImportKind, reader: Reader, shared: ImportContext) -> None:
        super().__init__(kind, reader, shared)
        model: Any = kind.model
        self._changeable = set(model.changeable_names())
        self._corrected: dict[int, Any] = {}

    def load(self, records: Iterable[Record]) -> None:
        super().load(records)
        model: Any = self.kind.model
        changes = model.load_changes(list(self._corrected.values()))
        # A script means its corrections, but may not know of the invoices and changes made since.
        sample = islice(self._corrected.values(), _MOST_CHECKED)
        is_doubtful = bool(self.shared.user) or any(fact.is_billed() for fact in sample)
        pairs = zip(self._corrected, changes, strict=True)
        if rows := [row for row, own in pairs if own or is_doubtful]:
            cause = _(
                "Rows that correct a value from the start: {count}. "
                "If it changed on a day, give that day in a column “{column}”."
            )
            text = cause.format(count=len(rows), column=DAY_COLUMN.label)
            self.report.warnings.append(Remark(text, rows[0]))

    def prepare_edit(self, record: Record, old: Fact | None) -> Verdict | None:
        if old and self._changeable.intersection(list_differences(old, record.values)):
            self._corrected[record.row] = old
        return super().prepare_edit(record, old)


def set_changes_aside(
    kind: ImportKind, header: Header, rows: Iterable[Row], report: FileReport, shared: ImportContext
) -> Iterator[Row]:
    """Yield the rows that have no `changed_on`, and leave the others to be loaded last."""
    position = next((at for at, name in header.names.items() if name == DAY_COLUMN.name), None)
    dated = []
    for row in rows:
        if position is not None and position < len(row.cells) and as_text(row.cells[position]):
            dated.append(row)
        else:
            yield row
    if not dated:
        return
    if not issubclass(kind.model, Changeable):
        cause = _("Row {row} gives the day of a change, but these can only be corrected: {things}.")
        things = kind.model._meta.verbose_name_plural
        raise FileError(cause.format(row=dated[0].number, things=things))
    reader = _build_reader(kind, header, report)
    shared.dated_changes.append((ChangeLoader(kind.model, reader, shared), reader.records(dated)))


def _build_reader(kind: ImportKind, header: Header, report: FileReport) -> Reader:
    """Return a reader that takes a row's reference as the link to the fact that it changes."""
    model: Any = kind.model
    columns = [
        Column.for_field(model.change_model(), "subject"),
        DAY_COLUMN,
        *(OptionalColumn(column.field) for column in kind.columns if column.name != "reference"),
    ]
    names = {at: "subject" if it == "reference" else it for at, it in header.names.items()}
    return Reader(replace(header, names=names), columns, report)
