"""This module reads thousands of rows as model instances, for pages that must be quick."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.base import ModelState

M = TypeVar("M", bound=Model)


def light_instances(rows: QuerySet[M], blank: Sequence[str]) -> Iterator[M]:
    """Yield instances that may be read but never saved, without fetching the `blank` fields.

    Those fields share one default value. The instances are built as unpickling builds them, because
    the model's constructor would take twice as long.
    """
    fields = rows.model._meta.concrete_fields
    defaults = {field.attname: field.get_default() for field in fields if field.name in blank}
    names = [field.attname for field in fields if field.name not in blank]
    for values in rows.values_list(*names):
        instance = rows.model.__new__(rows.model)
        vars(instance).update(zip(names, values, strict=True), _state=ModelState(), **defaults)
        yield instance
