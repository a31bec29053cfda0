"""This module holds `Fact`, the base of everything that staff record, and its conflicts."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from quotepart.core.currency import Money
from quotepart.core.roles import Role
from quotepart.core.text import Text, is_id


class Operation(models.TextChoices):
    ADD = "add", _("Addition")
    EDIT = "edit", _("Modification")
    DELETE = "delete", _("Removal")


class Fact(models.Model):
    """A fact is something that staff record. Its history keeps who changed what, and when.

    Forms and imports run the same three checks: each field, `clean` for the row, and
    `find_conflicts` for what involves other rows.
    """

    edited_by: ClassVar[Role] = Role.CLERK
    # New values of these fields wait for a manager, whenever `needs_second_person` says so.
    protected_fields: ClassVar[tuple[str, ...]] = ()
    # If this is true, even an earlier version of another fact that refers to it prevents deletion.
    is_kept_for_history: ClassVar[bool] = False

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The fact, its history and the staleness of its amounts are stored together or not at all.
        with transaction.atomic():
            super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse(f"admin:{self._meta.app_label}_{self._meta.model_name}_page", args=[self.pk])

    def serializable_value(self, field_name: str) -> Any:
        value = super().serializable_value(field_name)
        return value.amount if isinstance(value, Money) else value

    def full_clean(self, exclude: Any = None, *args: Any, **kwargs: Any) -> None:
        # As in an import, `clean` never sees a value that its field refused.
        self.clean_fields(exclude)
        super().full_clean(exclude, *args, **kwargs)

    def unique_error_message(self, model_class: type[Self], unique_check: Any) -> ValidationError:
        """Name the row that already exists, where Django's message speaks of objects and fields."""
        same = {name: self.serializable_value(name) for name in unique_check}
        other = model_class._default_manager.filter(**same).first()
        cause = _("This exists already: {other}. Edit that one instead.").format(other=other)
        return ValidationError(cause, "unique")

    @property
    def survivor(self) -> "Fact":
        """This is the fact that a link to this one means, which differs only after a merger."""
        return self

    @property
    def lock_name(self) -> str:
        """An edit holds the lock of this name, so that concurrent edits cannot conflict."""
        return self._meta.app_label

    def select_protected(self, old: "Fact | None", names: Sequence[str]) -> list[str]:
        """Return which of these edited fields are protected. An added fact has no `old`."""
        return [
            name
            for name in self.protected_fields
            if name in names and (old or self.serializable_value(name))
        ]

    def needs_second_person(self, operation: Operation) -> bool:
        """Tell whether that operation must wait for a manager other than its author.

        For an edit, `core.facts.edits` asks the stored fact, and only if a protected field changes.
        """
        return False

    def why_not_editable(self) -> Text | None:
        """Return the reason why staff can no longer edit this fact, or None if they can."""
        return None

    def why_not_deletable(self) -> Text | None:
        """Return the inconsistency that deleting this fact would leave, or None."""
        return None

    def stored_version(self) -> str:
        """Return a token that changes with each save, so that a form can tell it is out of date."""
        if self.pk is None:
            return ""
        return str(self.history.aggregate(last=models.Max("history_id"))["last"])

    @classmethod
    def has_own_conflicts(cls, base: type) -> bool:
        """Tell whether this model checks more across rows than that base class does."""
        overrides = (each for each in cls.__mro__ if "find_conflicts" in vars(each))
        return next(overrides) is not base or cls in CONFLICT_CHECKS

    @classmethod
    def select_those_to_check(cls, rows: models.QuerySet[Self]) -> models.QuerySet[Self]:
        """Keep the rows that can have a conflict, so that an import reads no others back."""
        return rows if cls.has_own_conflicts(Fact) else rows.none()

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterable["Conflict"]:
        """Return what would be inconsistent if `facts` took the place of their stored rows.

        A model overrides this, or its app adds a function to `CONFLICT_CHECKS`.
        """
        check = CONFLICT_CHECKS.get(cls)
        return check(facts) if check else ()


class ReferencedFact(Fact):
    """This fact has a unique reference, by which staff and imported files name it."""

    reference = models.CharField(
        _("reference"),
        max_length=64,
        unique=True,
        help_text=_("Your own code for it. Imported files use it."),
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.reference

    @classmethod
    def suggest_reference(cls, prefix: str, reserved: Iterable[str] = ()) -> str:
        """Return the reference after the highest ever used, even by a fact since deleted."""
        start = f"{prefix}-"
        used = cls.history.filter(reference__startswith=start).values_list("reference", flat=True)
        endings = (it.removeprefix(start) for it in (*used, *reserved) if it.startswith(start))
        return f"{start}{max(map(int, filter(is_id, endings)), default=0) + 1:03}"


def get_naming_field(model: object) -> str:
    """Return the field by which files name a row: its reference, or a document's number."""
    return "reference" if hasattr(model, "reference") else "number"


@dataclass(frozen=True)
class Conflict:
    """A conflict is an inconsistency between facts.

    Its message must name the facts involved, because it may be shown on the form of any of them.
    """

    fact: Fact
    field: str
    message: Text


# A check that reads several models cannot be imported by them, so the app's `ready` adds it here.
CONFLICT_CHECKS: dict[type[Fact], Callable[[Sequence[Any]], Iterable[Conflict]]] = {}
