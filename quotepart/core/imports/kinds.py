"""This module holds the registry of what can be imported.

Apps register their kinds in their `imports` module, in dependency order.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from quotepart.core.folding import fold
from quotepart.core.imports.columns import Column
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.jobs.progress import Progress
from quotepart.core.models import Approvable, Fact, User
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.limits import MAX_FILE_BYTES
from quotepart.core.text import Text, in_each_language

if TYPE_CHECKING:
    from quotepart.core.imports.loader import ImportContext


@dataclass(frozen=True)
class Option:
    """An option supplies what a file may leave out. It is `--name` on the command line."""

    name: str
    label: Text
    # An option without choices takes a day.
    choices: Callable[[], Iterable[tuple[str, Text]]] | None = None
    # The browser asks for such an option only after a file has been refused.
    is_follow_up: bool = False


@dataclass(frozen=True)
class Source:
    """A source is one file to import, with its kind and its options."""

    path: Path
    name: str
    kind: "ImportKind"
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ImportKind:
    """This describes one kind of file. Its columns take their labels and checks from the model."""

    name: str
    model: type[Fact]
    fields: tuple[str, ...]
    # These fields identify a row. There are none for a model that has a single row.
    key: tuple[str, ...] = ("reference",)
    # A file may leave out these fields of the key. Its rows then update the only stored row that
    # has the rest of the key.
    optional_key: tuple[str, ...] = ()
    # Every row gets these values, whatever the file says.
    given: Mapping[str, object] = field(default_factory=dict)
    # These boolean fields record the steps after approval. A new approved row is assumed to have
    # been through them, unless the file says otherwise.
    later_steps: tuple[str, ...] = ()
    # Once all the files are stored, this is given the row number of each added or changed fact,
    # by the fact's id.
    find_warnings: Callable[[Mapping[int, int]], Iterable[Remark]] | None = None

    # A layout that others defined can set its own title, options, size limit and `load` function.
    title: Text = ""
    hint: Text = ""
    # These words identify the kind wherever they appear in a file's name.
    aliases: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()
    max_bytes: int = MAX_FILE_BYTES
    comes_last: bool = False
    # If the model has no list page, a finished import links to this model's list.
    listed_with: type[Fact] | None = None
    load: "Callable[[Source, FileReport, ImportContext, Progress], None] | None" = None

    @property
    def label(self) -> str:
        return capfirst(str(self.title or self.model._meta.verbose_name_plural))

    @cached_property
    def columns(self) -> list[Column]:
        return [Column.for_field(self.model, name) for name in self.fields]

    @cached_property
    def file_names(self) -> set[str]:
        labels = in_each_language(self.title or self.model._meta.verbose_name_plural or "").values()
        return {fold(name) for name in (self.name, *labels)}

    @property
    def required_key(self) -> list[str]:
        """These are the columns of the key that every file must have."""
        key = set(self.key) - set(self.optional_key)
        return [each.name for each in self.columns if each.is_required and each.name in key]

    @property
    def state_fields(self) -> tuple[str, ...]:
        """These fields hold a row's approval and later steps. Imports set them on new rows only."""
        return ("approval", *self.later_steps) if issubclass(self.model, Approvable) else ()

    @property
    def may_need_approval(self) -> bool:
        return bool(self.state_fields or self.model.protected_fields)

    def allows(self, user: User) -> bool:
        return user.holds(self.model.edited_by)


IMPORT_KINDS: dict[str, ImportKind] = {}


def register(kind: ImportKind) -> None:
    IMPORT_KINDS[kind.name] = kind


def format_flag(option_name: str) -> str:
    return f"--{option_name.replace('_', '-')}"


def all_options() -> list[Option]:
    return list(
        {each.name: each for kind in IMPORT_KINDS.values() for each in kind.options}.values()
    )


def kind_for_model(model: type) -> ImportKind | None:
    return next((kind for kind in IMPORT_KINDS.values() if kind.model is model), None)


def kind_for_file(file_name: str) -> ImportKind:
    """Return the kind whose name or label starts the file's name, as in `connections-2026.csv`.

    Failing that, look for an alias anywhere in the name.
    """
    words = fold(PurePath(file_name).stem) + " "
    matches = {
        name: kind
        for kind in IMPORT_KINDS.values()
        for name in kind.file_names
        if words.startswith(name + " ")
    }
    matches = matches or {
        alias: kind
        for kind in IMPORT_KINDS.values()
        for alias in kind.aliases
        if alias in words.split()
    }
    if not matches:
        raise FileError(
            _("The file's name does not say what it holds. Choose its kind among: {kinds}.").format(
                kinds=", ".join(IMPORT_KINDS)
            )
        )
    return matches[max(matches, key=len)]
