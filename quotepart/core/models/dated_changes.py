"""This module holds the bases of facts whose values may change from a day on, and of the changes.

A fact's own row holds the values that it started with, so editing that row is a correction. A
dated change is a fact of its own, and has the same history, checks and approvals as any other.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from datetime import date
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.db.batches import among, batches
from quotepart.core.fields import DayField
from quotepart.core.french import short_day
from quotepart.core.models.facts import Conflict, Fact, Operation, ReferencedFact
from quotepart.core.text import Text
from quotepart.core.timelines import Timeline

# Each function tells whether a document has already been issued from a fact.
BILLED_CHECKS: list[Callable[[Fact], bool]] = []


def changeable(model: type[models.Model], name: str) -> Any:
    """Return a copy of a fact's field for its `DatedChange`, in which null means no change."""
    field: Any = deepcopy(model._meta.get_field(name))
    if field.is_relation:
        options = {"null": True, "blank": True, "verbose_name": field.verbose_name}
        return models.ForeignKey(field.remote_field.model, models.PROTECT, "+", **options)
    field.null, field.blank, field.db_index = True, True, False
    field.default = models.NOT_PROVIDED
    for cached in ("_get_default", "cached_col"):
        vars(field).pop(cached, None)
    # Django orders a model's fields by this counter.
    field.creation_counter = models.Field().creation_counter
    return field


class Changeable(ReferencedFact):
    """Some values of this fact may change from a day on. Its `DatedChange` model names them.

    A subclass that overrides `find_conflicts` must also yield from `super()`.
    """

    # These two fields hold the fact's first day, and the first day that it no longer covers.
    start_field: ClassVar[str] = "starts_on"
    end_field: ClassVar[str] = "ends_on"

    # While a change is being checked, these take the place of the stored changes.
    _proposed_changes: "Sequence[DatedChange] | None" = None
    _is_later_version = False

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._is_later_version:
            raise TypeError("Saving a later version would overwrite the fact's first values.")
        super().save(*args, **kwargs)

    @classmethod
    def change_model(cls) -> "type[DatedChange]":
        return cls._meta.get_field("changes").related_model  # type: ignore[return-value]

    @classmethod
    def select_changes(cls, **lookups: Any) -> "models.QuerySet[DatedChange]":
        return cls.change_model()._default_manager.filter(**lookups)

    @classmethod
    def changeable_names(cls) -> list[str]:
        return [field.name for field in cls.change_model().changeable_fields()]

    @classmethod
    def load_changes(cls, facts: Sequence[Self]) -> "list[Sequence[DatedChange]]":
        """Return the changes of each of these facts, earliest first, in a few queries."""
        stored = defaultdict(list)
        for ids in batches(fact.pk for fact in facts if fact.pk and fact._proposed_changes is None):
            for change in cls.select_changes(subject__in=among(ids)):
                stored[change.subject_id].append(change)
        return [
            stored.get(fact.pk, ()) if fact._proposed_changes is None else fact._proposed_changes
            for fact in facts
        ]

    @classmethod
    def load_timelines(cls, facts: Sequence[Self]) -> list[Timeline[Self]]:
        """Return the timeline of each of these facts, in a few queries."""
        pairs = zip(facts, cls.load_changes(facts), strict=True)
        return [fact.build_timeline(changes) for fact, changes in pairs]

    def load_timeline(self) -> Timeline[Self]:
        return self.load_timelines([self])[0]

    def build_timeline(self, changes: "Iterable[DatedChange]") -> Timeline[Self]:
        """Return the timeline that this fact has with changes that are already loaded."""
        marked = {"_is_later_version": True}
        return Timeline(self, ((it.changed_on, it.new_attributes | marked) for it in changes))

    def as_of(self, day: date) -> Self:
        """Return this fact as it stood on a day. For several days, load its timeline once."""
        return self.load_timeline().on(day)

    @classmethod
    def value_on(cls, day: date, name: str) -> Coalesce:
        """Return the expression that gives, in a query, a field's value on that day."""
        changes = cls.select_changes(
            subject=models.OuterRef("pk"), changed_on__lte=day, **{f"{name}__isnull": False}
        )
        latest = models.Subquery(changes.order_by("-changed_on").values(name)[:1])
        field: Any = cls._meta.get_field(name)
        return Coalesce(latest, name, output_field=field)

    def build_change(self, day: date, values: Mapping[str, Any]) -> "DatedChange":
        """Return, unsaved, the change that sets these values. It extends that day's, if any."""
        change = self.select_changes(subject=self, changed_on=day).first()
        change = change or self.change_model()(changed_on=day)
        change.subject = self
        for name, value in values.items():
            setattr(change, name, value)
        return change

    def is_billed(self) -> bool:
        return any(check(self) for check in BILLED_CHECKS)

    @classmethod
    def select_those_to_check(cls, rows: models.QuerySet[Self]) -> models.QuerySet[Self]:
        if cls.has_own_conflicts(Changeable):
            return rows
        return rows.filter(changes__isnull=False).distinct()

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        yield from super().find_conflicts(facts)
        for fact, changes in zip(facts, cls.load_changes(facts), strict=True):
            if changes:
                yield from fact._find_conflicts_with(changes)

    def _find_conflicts_with(self, changes: "Sequence[DatedChange]") -> Iterator[Conflict]:
        """Yield a change that precedes this fact's start, and any version that is not valid."""
        start, earliest = getattr(self, self.start_field), min(it.changed_on for it in changes)
        if earliest < start:
            cause = _("{fact} cannot start on {start}, after its change of {day}.")
            text = format_lazy(cause, fact=self, start=short_day(start), day=short_day(earliest))
            yield Conflict(self, self.start_field, text)
        for day, _stop, version in list(self.build_timeline(changes).spans())[1:]:
            try:
                version.clean()
            except ValidationError as error:
                cause, reasons = _("{fact}, from {day}: {reasons}"), " ".join(error.messages)
                text = format_lazy(cause, fact=self, day=short_day(day), reasons=reasons)
                yield Conflict(self, "", text)


def load_as_of_today(rows: Iterable[Any]) -> list[Any]:
    """Return rows of any one model as they stand today, which is how pages list them."""
    rows, today = list(rows), timezone.localdate()
    if not (rows and isinstance(rows[0], Changeable)):
        return rows
    return [timeline.on(today) for timeline in rows[0].load_timelines(rows)]


class DatedChange(Fact):
    """A dated change gives a fact other values from a day on. Earlier days keep theirs.

    A subclass declares `subject`, a cascading link whose related name is `changes`, and one
    `changeable` field for each value that may change.
    """

    subject: Any
    subject_id: int
    # Set this if the fact is billed by whole months, so that it can change only on a 1st.
    is_on_a_first: ClassVar[bool] = False
    # This sentence tells staff what a change does to the amounts.
    effect: ClassVar[Text] = ""

    changed_on = DayField(_("changed on"), help_text=_("The first day of the new values."))

    class Meta:
        abstract = True
        ordering = ["changed_on", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["subject", "changed_on"], name="one_%(app_label)s_%(class)s_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.subject}, {short_day(self.changed_on)}"

    @classmethod
    def subject_model(cls) -> type[Changeable]:
        return cls._meta.get_field("subject").related_model  # type: ignore[return-value]

    @classmethod
    def changeable_fields(cls) -> list[models.Field]:
        own = ("id", "subject", "changed_on")
        return [field for field in cls._meta.concrete_fields if field.name not in own]

    @property
    def changed_fields(self) -> list[models.Field]:
        """These are the fields to which this change gives a value."""
        return [it for it in self.changeable_fields() if it.value_from_object(self) is not None]

    @property
    def new_attributes(self) -> dict[str, Any]:
        return {field.attname: field.value_from_object(self) for field in self.changed_fields}

    @property
    def is_to_come(self) -> bool:
        return self.changed_on > timezone.localdate()

    def clean(self) -> None:
        if not self.changed_fields:
            raise ValidationError(_("This changes nothing. Give at least one new value."))
        if self.changed_on and self.subject_id and (cause := self._why_not_that_day()):
            raise ValidationError({"changed_on": cause})

    def _why_not_that_day(self) -> Text | None:
        subject = self.subject
        start, end = (
            getattr(subject, subject.start_field),
            getattr(subject, subject.end_field, None),
        )
        if self.changed_on < start:
            cause = _("{fact} starts on {day}, and cannot change before.")
            return cause.format(fact=subject, day=short_day(start))
        if end and self.changed_on >= end:
            cause = _("{fact} ends on {day}. A change must come before.")
            return cause.format(fact=subject, day=short_day(end))
        if self.is_on_a_first and self.changed_on.day != 1:
            return _("This is billed by whole months, so it can change only on the 1st of a month.")
        return None

    def select_protected(self, old: Fact | None, names: Sequence[str]) -> list[str]:
        """Protect the whole of a change that sets, or used to set, a protected field."""
        versions: list[Any] = [it for it in (old, self) if it]
        return list(names) if any(it._sets_a_protected_field() for it in versions) else []

    def needs_second_person(self, operation: Operation) -> bool:
        is_protected = operation == Operation.EDIT or self._sets_a_protected_field()
        return is_protected and self.subject.needs_second_person(Operation.EDIT)

    def _sets_a_protected_field(self) -> bool:
        protected = self.subject_model().protected_fields
        return any(field.name in protected for field in self.changed_fields)

    def why_not_deletable(self) -> Text | None:
        subject = copy(self.subject)
        subject._proposed_changes = [it for it in subject.changes.all() if it.pk != self.pk]
        return next((each.message for each in subject.find_conflicts([subject])), None)

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        """Check each subject as it would be with these changes."""
        models.prefetch_related_objects(facts, "subject")
        given: dict[int, list[Self]] = defaultdict(list)
        for change in facts:
            given[change.subject_id].append(change)
        model, subjects = cls.subject_model(), [copy(own[0].subject) for own in given.values()]
        for subject, stored in zip(subjects, model.load_changes(subjects), strict=True):
            own = given[subject.pk]
            kept = {it.changed_on: it for it in stored if it not in own}
            subject._proposed_changes = [*kept.values(), *own]
            for change in (it for it in own if it.changed_on in kept):
                cause = _("This exists already: {other}. Edit that one instead.")
                yield Conflict(change, "changed_on", format_lazy(cause, other=change))
        for conflict in model.find_conflicts(subjects):
            own = given.get(conflict.fact.pk, []) if isinstance(conflict.fact, model) else []
            yield Conflict(own[-1] if own else conflict.fact, conflict.field, conflict.message)
