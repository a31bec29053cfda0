"""What can be imported. Apps declare theirs in their `imports` module, in dependency order."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from quotepart.core.imports.columns import Column
from quotepart.core.models import Fact, User
from quotepart.core.tables.errors import FileError
from quotepart.core.text import fold, in_each_language


@dataclass(frozen=True)
class ImportKind:
    """Columns are the model's fields, and take their labels and checks from them."""

    name: str
    model: type[Fact]
    fields: tuple[str, ...]
    # Empty for a model that has a single row.
    key: tuple[str, ...] = ("reference",)

    @property
    def label(self) -> str:
        return capfirst(str(self.model._meta.verbose_name_plural))

    @cached_property
    def columns(self) -> list[Column]:
        return [Column.for_field(self.model, name) for name in self.fields]

    @cached_property
    def file_names(self) -> set[str]:
        labels = in_each_language(self.model._meta.verbose_name_plural or "").values()
        return {fold(name) for name in (self.name, *labels)}

    def allows(self, user: User) -> bool:
        return user.holds(self.model.edited_by)


IMPORT_KINDS: dict[str, ImportKind] = {}


def register(kind: ImportKind) -> None:
    IMPORT_KINDS[kind.name] = kind


def kind_for_model(model: type) -> ImportKind | None:
    return next((kind for kind in IMPORT_KINDS.values() if kind.model is model), None)


def kind_for_file(file_name: str) -> ImportKind:
    """The kind whose name or label starts the file's name, as in `connections-2026.csv`."""
    words = fold(PurePath(file_name).stem) + " "
    matches = {
        name: kind
        for kind in IMPORT_KINDS.values()
        for name in kind.file_names
        if words.startswith(name + " ")
    }
    if not matches:
        raise FileError(
            _("The file's name does not say what it holds. Choose its kind among: {kinds}.").format(
                kinds=", ".join(IMPORT_KINDS)
            )
        )
    return matches[max(matches, key=len)]
