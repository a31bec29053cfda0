"""Reading thousands of rows as model instances, for a page that must answer at once."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.base import ModelState

M = TypeVar("M", bound=Model)


def light_instances(rows: QuerySet[M], blank: Sequence[str]) -> Iterator[M]:
    """To be read, never saved: the `blank` fields are not fetched, and share their defaults.

    They are built as unpickling does. A model's constructor would take twice as long.
    """
    fields = rows.model._meta.concrete_fields
    defaults = {field.attname: field.get_default() for field in fields if field.name in blank}
    names = [field.attname for field in fields if field.name not in blank]
    for values in rows.values_list(*names):
        instance = rows.model.__new__(rows.model)
        vars(instance).update(zip(names, values, strict=True), _state=ModelState(), **defaults)
        yield instance
