"""This module holds the model of changes that wait for a manager's approval."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Self

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from quotepart.core.display import display_label, display_value
from quotepart.core.models.approvals import Approvable
from quotepart.core.models.facts import Conflict, Fact, Operation


class EditRequestQuerySet(models.QuerySet["EditRequest"]):
    def waiting_on(self, model: type[Fact]) -> "EditRequestQuerySet":
        return self.filter(model=model._meta.label_lower, approval=Approvable.Approval.SUBMITTED)


class EditRequest(Approvable):
    """This addition, edit or deletion waits for a manager. The fact is untouched meanwhile."""

    operation = models.CharField(_("type"), max_length=10, choices=Operation)
    model = models.CharField(_("kind of record"), max_length=100)
    # An addition has none until it is approved.
    object_id = models.BigIntegerField(null=True, editable=False)
    subject = models.CharField(_("subject"), max_length=200)
    # Both map a field's name to its value, or to its id for a link.
    old_values = models.JSONField(_("old values"), default=dict, encoder=DjangoJSONEncoder)
    new_values = models.JSONField(_("new values"), default=dict, encoder=DjangoJSONEncoder)

    objects = EditRequestQuerySet.as_manager()

    class Meta:
        verbose_name = _("edit request")
        verbose_name_plural = _("edit requests")
        ordering = ["-pk"]
        indexes = [models.Index(fields=["model", "object_id"], name="requests_on_a_fact")]

    def __str__(self) -> str:
        return f"DM-{self.pk:06}" if self.pk else ""

    @property
    def fact_model(self) -> type[Fact]:
        return apps.get_model(self.model)

    @property
    def lock_name(self) -> str:
        return self.fact_model._meta.app_label

    @cached_property
    def fact(self) -> Fact | None:
        """This is the stored fact. There is none before an addition or after a deletion."""
        return self.fact_model._default_manager.filter(pk=self.object_id or 0).first()

    @property
    def party(self) -> object:
        try:
            return getattr(self.build_fact(self.new_values), "party", self.subject)
        except ObjectDoesNotExist:
            return ""

    @property
    def title(self) -> str:
        return _("{operation}: {kind} {subject}").format(
            operation=self.get_operation_display(),
            kind=self.fact_model._meta.verbose_name,
            subject=self.subject,
        )

    @property
    def approval_summary(self) -> str:
        changes = (
            f"{label} {' → '.join(filter(None, values)) if values[1] else f'{values[0]} → —'}"
            for label, *values in self.list_changes()
        )
        return " · ".join([self.title, *changes])

    def get_model_display(self) -> str:
        return capfirst(str(self.fact_model._meta.verbose_name))

    def build_fact(self, values: dict[str, Any]) -> Fact:
        """Return an unsaved copy of the fact that holds these values."""
        fact = copy(self.fact) or self.fact_model()
        for field in self._select_fields(values):
            setattr(fact, field.attname, field.to_python(values[field.name]))
        return fact

    def list_changes(self) -> list[tuple[str, str, str]]:
        """Return the label, the old value and the new value of each field, as staff read them."""
        old, new = self.build_fact(self.old_values), self.build_fact(self.new_values)
        rows = (
            (
                capfirst(display_label(new, field)),
                display_value(old, field) if field.name in self.old_values else "",
                display_value(new, field),
            )
            for field in self._select_fields(self.new_values)
            if field.name != "approval"
        )
        return [row for row in rows if any(row[1:])]

    def _select_fields(self, names: Iterable[str]) -> list[models.Field]:
        return [field for field in self.fact_model._meta.concrete_fields if field.name in names]

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for request in facts:
            yield from (Conflict(request, "", cause) for cause in request._find_blocking_reasons())

    def _find_blocking_reasons(self) -> Iterator[str]:
        """Yield the reasons why the request can no longer be carried out."""
        before = self.build_fact(self.old_values)
        is_outdated = self.fact is None or any(
            before.serializable_value(name) != self.fact.serializable_value(name)
            for name in self.old_values
        )
        if self.operation != Operation.ADD and is_outdated:
            yield str(_("The record has changed since this request. Refuse it, and ask again."))
        elif self.operation != Operation.DELETE:
            proposed = self.build_fact(self.new_values)
            fields = self.fact_model._meta.concrete_fields
            untouched = {field.name for field in fields if field.name not in self.new_values}
            try:
                proposed.full_clean(exclude=untouched)
            except ValidationError as error:
                yield from error.messages
            else:
                yield from (str(each.message) for each in proposed.find_conflicts([proposed]))
