"""This module loads files that give facts' values as they now are, with no day for what differs.

Such a difference may be a change or a correction, so the import needs to be told which.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, cast

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.core.facts.edits import Verdict
from quotepart.core.french import short_day
from quotepart.core.imports.dated_changes import ChangeLoader
from quotepart.core.imports.kinds import ImportKind, Option, Source
from quotepart.core.imports.loader import ImportContext, Key, Loader, list_differences
from quotepart.core.imports.reader import Reader, Record
from quotepart.core.imports.report import Remark
from quotepart.core.models import Changeable, DatedChange, Fact
from quotepart.core.tables.dates import read_date
from quotepart.core.tables.errors import CellError, FileError

CHANGED_ON = Option(
    "changed_on", gettext_lazy("Day on which the counts changed"), is_follow_up=True
)
DIFFERENCES = Option(
    "differences",
    gettext_lazy("Or, if they did not change"),
    lambda: [("corrections", _("The recorded counts were wrong: correct them"))],
    is_follow_up=True,
)
# A kind that uses `CurrentValuesLoader` offers these options.
DATING_OPTIONS = (CHANGED_ON, DIFFERENCES)


class CurrentValuesLoader(Loader):
    """This loader turns each new value of a changeable field into a change, if it has a day."""

    def __init__(
        self, kind: ImportKind, reader: Reader, shared: ImportContext, source: Source, **given: Any
    ) -> None:
        super().__init__(kind, reader, shared, **given)
        self.model = cast(type[Changeable], kind.model)
        self.day = _read_day(source)
        self.is_correction = DIFFERENCES.name in source.options
        self._changeable = self.model.changeable_names()
        self._stored_changes: dict[int, Sequence[DatedChange]] = {}
        self._changes: list[Record] = []
        self._differing_rows: list[int] = []

    def load(self, records: Iterable[Record]) -> None:
        super().load(records)
        if self._differing_rows and not (self.day or self.is_correction):
            self._report_missing_day()
        if self._changes:
            loader = ChangeLoader(self.model, self.reader, self.shared)
            self.shared.dated_changes.append((loader, self._changes))

    def fetch_stored(self, records: list[Record]) -> dict[Key, Fact]:
        stored = super().fetch_stored(records)
        facts: list[Any] = list(stored.values())
        pairs = zip(facts, self.model.load_changes(facts), strict=True)
        self._stored_changes = {fact.pk: changes for fact, changes in pairs}
        return stored

    def prepare_edit(self, record: Record, old: Fact | None) -> Verdict | None:
        if old and self._set_changes_aside(record, old):
            is_only_a_change = not list_differences(old, record.values)
            return None if is_only_a_change else super().prepare_edit(record, old)
        return super().prepare_edit(record, old)

    def _set_changes_aside(self, record: Record, fact: Any) -> bool:
        """Leave in the record only what corrects the fact's own row. Tell whether more differs."""
        changes = self._stored_changes[fact.pk]
        given = {it: record.values.pop(it) for it in self._changeable if it in record.values}
        known = fact.build_timeline(changes).on(self.day or date.max) if changes else fact
        if not (names := list_differences(known, given)):
            return False
        self._differing_rows.append(record.row)
        by_day: dict[date, dict[str, Any]] = {}
        for name in names:
            # A correction replaces the latest value, which a change may have set.
            days = (
                each.changed_on for each in changes if each.serializable_value(name) is not None
            )
            day = self.day or max(days, default=None)
            values = by_day.setdefault(day, {}) if day else record.values
            values[name] = given[name]
        for day, values in by_day.items():
            self._changes.append(Record(record.row, {"subject": fact, "changed_on": day, **values}))
        return bool(by_day)

    def _report_missing_day(self) -> None:
        """Ask for the day in the browser. A command, which cannot ask, corrects and warns."""
        if self.shared.user:
            cause = _(
                "{things} whose count differs from the recorded one: {count}. "
                "Give the day on which it changed, or say that it was wrong."
            )
        else:
            cause = _(
                "{things} whose count was corrected, in past months too: {count}. "
                "If it changed on a day, pass --changed-on."
            )
        text = cause.format(things=self.kind.label, count=len(self._differing_rows))
        remarks = self.report.errors if self.shared.user else self.report.warnings
        remarks.append(Remark(text, self._differing_rows[0]))


def _read_day(source: Source) -> date | None:
    if not (typed := source.options.get(CHANGED_ON.name)):
        return None
    if DIFFERENCES.name in source.options:
        raise FileError(_("Give the day of the change or ask for a correction, but not both."))
    try:
        day = read_date(typed)
    except CellError as error:
        raise FileError(str(error), CHANGED_ON.name) from error
    if day > timezone.localdate():
        cause = _("The file gives the counts as they now are, so they cannot change on {day}.")
        raise FileError(cause.format(day=short_day(day)), CHANGED_ON.name)
    return day
