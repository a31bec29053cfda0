"""This module holds the report of what an import did, or would do."""

from dataclasses import dataclass, field
from typing import Any, Self

from django.utils.translation import gettext as _

from quotepart.core.facts.change_preview import Consequence

MAX_ERRORS = 10_000
MAX_CHANGES_SHOWN = 200


@dataclass(frozen=True)
class Remark:
    """A remark is an error or a warning, with its place in the file."""

    cause: str
    row: int | None = None
    column: str = ""
    option: str = ""

    def locate(self, file_name: str) -> str:
        """Return the cause, preceded by the file, the row and the column."""
        place = [file_name]
        if self.row is not None:
            place.append(_("row {row}").format(row=self.row))
        if self.column:
            place.append(_("column “{column}”").format(column=self.column))
        return _("{place}: {cause}").format(place=", ".join(place), cause=self.cause)


@dataclass(frozen=True)
class RowChange:
    row: int
    key: str
    is_new: bool
    # Each item holds a column's label, its old value and its new value.
    values: list[tuple[str, str, str]]
    is_waiting: bool = False


@dataclass
class FileReport:
    name: str
    kind: str = ""
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    # This counts the added and changed rows that wait for a manager.
    waiting: int = 0
    # Notes tell the user how the file was interpreted, such as the layout that was detected.
    notes: list[str] = field(default_factory=list)
    changes: list[RowChange] = field(default_factory=list)
    errors: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)

    @property
    def refused(self) -> int:
        """This counts the refused rows, plus the errors that belong to no row."""
        rows = [error.row for error in self.errors]
        return len(set(rows) - {None}) + rows.count(None)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        nested = {
            "changes": [RowChange(**change) for change in stored["changes"]],
            "errors": [Remark(**error) for error in stored["errors"]],
            "warnings": [Remark(**warning) for warning in stored["warnings"]],
        }
        return cls(**stored | nested)


@dataclass
class Report:
    files: list[FileReport] = field(default_factory=list)
    # A preview lists here the issued documents that the import would correct.
    consequences: list[Consequence] = field(default_factory=list)

    @property
    def is_refused(self) -> bool:
        return any(file.errors for file in self.files)

    @property
    def changes_something(self) -> bool:
        return any(file.added or file.changed for file in self.files)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(
            [FileReport.from_json(file) for file in stored.get("files", [])],
            [Consequence(**each) for each in stored.get("consequences", [])],
        )
