"""This module turns one file's records into stored facts, a batch at a time."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from quotepart.core.db.batches import batches
from quotepart.core.db.search import is_large
from quotepart.core.display import display_label, display_value
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.edits import Editor, Verdict
from quotepart.core.facts.writer import Edit, write
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.imports.reader import Reader, Record
from quotepart.core.imports.report import MAX_CHANGES_SHOWN, Remark, RowChange
from quotepart.core.imports.states import pop_state
from quotepart.core.models import Fact, User
from quotepart.core.models.facts import get_naming_field
from quotepart.core.text import reads_french

Key = tuple[Any, ...]


@dataclass
class ImportContext:
    """This is the state that all the files of one import share."""

    user: User | None
    loaders: list["Loader"] = field(default_factory=list)
    # These are the references of refused rows, so that a link to one is not a second error.
    refused: set[tuple[type[Fact], str]] = field(default_factory=set)
    # These are loaded after all the files, since any file may add the fact that they change.
    dated_changes: list[tuple["Loader", Iterable[Record]]] = field(default_factory=list)


def list_differences(fact: Fact, values: Mapping[str, Any]) -> list[str]:
    """Return the names of the values that are not the fact's."""
    return [
        name
        for name, value in values.items()
        if fact.serializable_value(name) != (value.pk if isinstance(value, Model) else value)
    ]


class Loader:
    """A loader adds or updates the facts that one file's records describe."""

    def __init__(
        self, kind: ImportKind, reader: Reader, shared: ImportContext, **given: Any
    ) -> None:
        self.kind = kind
        self.reader = reader
        self.report = reader.report
        self.shared = shared
        shared.loaders.append(self)
        self.given: dict[str, Any] = {**kind.given, **given}
        self.columns = list(reader.columns.values())
        self.left_out = set(kind.optional_key) - {column.name for column in self.columns}
        self.key = tuple(name for name in kind.key if name not in self.left_out)
        # Any other part of the key that a file may leave out takes its default.
        for column in kind.columns:
            if column.name in self.key and column not in self.columns and not column.is_required:
                self.given.setdefault(column.name, column.find_default())
        self.links = [column for column in self.columns if column.field.is_relation]
        self.missing = [
            c
            for c in kind.columns
            if c.is_required and c not in self.columns and c.name not in given
        ]
        self.row_of_key: dict[Key, int] = {}
        self.row_of_written: dict[int, int] = {}
        # This maps a row to its fact as it will be if a manager approves what is held back.
        self.proposed: dict[int, Fact] = {}
        self.editor = Editor(kind.model, shared.user)
        # Linked facts are cached, or each batch would fetch most of a small table again.
        self._linked: dict[type[Fact], dict[str, Fact]] = {}

    def load(self, records: Iterable[Record]) -> None:
        for batch in self._batch_in_link_order(records):
            self._resolve_links(batch)
            for record in batch:
                record.values |= self.given
            keyed = [record for record in batch if self._claim_key(record)]
            stored = self.fetch_stored(keyed)
            self._store(
                {
                    record.row: verdict
                    for record in keyed
                    if record.is_acceptable
                    and (verdict := self.prepare_edit(record, stored.get(self._read_key(record))))
                }
            )
            self.shared.refused.update(
                (self.kind.model, record.values["reference"])
                for record in batch
                if not record.is_acceptable and "reference" in record.values
            )

    def _store(self, verdicts: dict[int, Verdict]) -> None:
        edits = {row: each.allowed for row, each in verdicts.items() if each.allowed}
        write(list(edits.values()), self.shared.user, self.report.name)
        self.editor.submit_for_approval(list(verdicts.values()), self.report.name)
        self.row_of_written.update({edit.new.pk: row for row, edit in edits.items()})
        self.proposed |= {row: each.proposed for row, each in verdicts.items() if each.held_fields}

    def _batch_in_link_order(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """Yield batches in which a row comes after any row of the same file that it refers to."""
        self_links = [
            link.name for link in self.links if link.field.related_model is self.kind.model
        ]
        if not self_links:
            yield from batches(records)
            return
        rows = list(records)
        index_of = {row.values.get("reference"): index for index, row in enumerate(rows)}
        index_of.pop(None, None)
        graph = {
            index: {
                index_of[row.values[name]]
                for name in self_links
                if row.values.get(name) in index_of
            }
            for index, row in enumerate(rows)
        }
        while True:
            sorter = TopologicalSorter(graph)
            try:
                sorter.prepare()
                break
            except CycleError as error:
                loop = error.args[1]
                self._refuse_cycle([rows[index] for index in loop], self_links[0])
                graph.update({index: set() for index in loop})
        while ready := sorter.get_ready():
            yield from batches(rows[index] for index in sorted(ready))
            sorter.done(*ready)

    def _refuse_cycle(self, loop: list[Record], link_name: str) -> None:
        references = [record.values["reference"] for record in loop]
        cause = _("These rows form a cycle: {loop}.").format(loop=" → ".join(references))
        self.shared.refused.update((self.kind.model, reference) for reference in references)
        for record in loop[1:]:
            self.reader.refuse(record, link_name, cause)

    def _resolve_links(self, batch: list[Record]) -> None:
        """Replace each reference with the fact that it names, and refuse unknown references."""
        for link in self.links:
            model: Any = link.field.related_model
            wanted = {record.values.get(link.name) for record in batch} - {None}
            is_cached = not (model is self.kind.model or is_large(model))
            found = self._linked.setdefault(model, {}) if is_cached else {}
            found |= model._default_manager.in_bulk(
                wanted - found.keys(), field_name=get_naming_field(model)
            )
            for record in batch:
                reference = record.values.get(link.name)
                if reference in found:
                    row = found[reference]
                    record.values[link.name] = row.survivor if isinstance(row, Fact) else row
                elif reference is not None:
                    del record.values[link.name]
                    record.is_acceptable = False
                    if (model, reference) not in self.shared.refused:
                        cause = _("“{reference}” is not among the {things}.").format(
                            reference=reference, things=model._meta.verbose_name_plural
                        )
                        self.reader.refuse(record, link.name, cause)
                    else:
                        self._warn_of_unchecked_rows()

    def _warn_of_unchecked_rows(self) -> None:
        remark = Remark(_("Rows that refer to a refused row were not checked."))
        if remark not in self.report.warnings:
            self.report.warnings.append(remark)

    def _read_key(self, record: Record) -> Key:
        values = (record.values[name] for name in self.key)
        return tuple(value.pk if isinstance(value, Model) else value for value in values)

    def _claim_key(self, record: Record) -> bool:
        """Tell whether the record has a whole key, and refuse it if an earlier row has the same."""
        if not all(name in record.values for name in self.key):
            return False
        first_row = self.row_of_key.setdefault(self._read_key(record), record.row)
        if first_row != record.row:
            if self.key:
                cause = _("This is already on row {row}. Keep one of the two.")
            else:
                cause = _("This file takes a single row, and row {row} is one already.")
            self.reader.refuse(record, "".join(self.key[:1]), cause.format(row=first_row))
        return first_row == record.row

    def fetch_stored(self, records: list[Record]) -> dict[Key, Fact]:
        """Return the stored fact of each key, and refuse a record whose key fits several."""
        keys = {self._read_key(record): record for record in records}
        wanted = {f"{name}__in": {key[at] for key in keys} for at, name in enumerate(self.key)}
        stored: dict[Key, Fact] = {}
        for fact in self.kind.model._default_manager.filter(**wanted).order_by():
            key = tuple(fact.serializable_value(name) for name in self.key)
            if stored.setdefault(key, fact) is not fact and key in keys:
                self._refuse_ambiguous_key(keys.pop(key))
        return stored

    def _refuse_ambiguous_key(self, record: Record) -> None:
        cause = _("Several stored rows fit this one. Add this column to say which is meant.")
        for column in self.kind.columns:
            if column.name in self.left_out:
                self.reader.refuse(record, column.label if reads_french() else column.name, cause)

    def prepare_edit(self, record: Record, old: Fact | None) -> Verdict | None:
        """Return the verdict on the record's edit, or None if it is refused or changes nothing."""
        state = pop_state(self.kind, record.values)
        if old is None:
            for column in self.missing:
                # Name the column by its label in French, and by its field name in English.
                heading = column.label if reads_french() else column.name
                self.reader.refuse(record, heading, _("A new row needs this column."))
            if self.missing:
                return None
            edit = Edit(None, self.kind.model(**record.values, **state), [*record.values, *state])
        else:
            if not (names := list_differences(old, record.values)):
                self.report.unchanged += 1
                return None
            edit = Edit(old, copy(old), names)
            for name in names:
                setattr(edit.new, name, record.values[name])
        return self._screen(record, edit) if self._is_valid(record, edit.new) else None

    def _screen(self, record: Record, edit: Edit) -> Verdict | None:
        names = edit.fields
        try:
            verdict = self.editor.screen(edit)
        except StepRefusedError as error:
            self.reader.refuse(record, "", str(error))
            return None
        if not (verdict.allowed or verdict.held_fields):
            self.report.unchanged += 1
            return None
        self._report_change(record, edit.old, names, verdict)
        return verdict

    def _is_valid(self, record: Record, fact: Fact) -> bool:
        self.reader.check_currency_symbols(record, getattr(fact, "currency", None))
        try:
            fact.clean()
        except ValidationError as error:
            for name, causes in error.update_error_dict({}).items():
                cause = " ".join(ValidationError(causes).messages)
                self.reader.refuse(record, "" if name == NON_FIELD_ERRORS else name, cause)
        return record.is_acceptable

    def _report_change(
        self, record: Record, old: Fact | None, names: list[str], verdict: Verdict
    ) -> None:
        """Count the row in the report, and list its changes unless the report has enough."""
        new, is_waiting = verdict.proposed, verdict.is_waiting
        if old is None:
            self.report.added += 1
        else:
            self.report.changed += 1
        self.report.waiting += is_waiting
        if len(self.report.changes) < MAX_CHANGES_SHOWN:
            values = [
                (
                    capfirst(display_label(new, column.field)),
                    display_value(old, column.field) if old else "",
                    display_value(new, column.field),
                )
                for column in self.columns
                if column.name in names and column.name not in ("reference", "approval")
            ]
            self.report.changes.append(RowChange(record.row, str(new), not old, values, is_waiting))
