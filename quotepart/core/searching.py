"""Searching and counting in tables too large to be read through."""

from collections.abc import Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django.core.paginator import Paginator
from django.db import connection
from django.db.models import Model, Q, QuerySet

MAX_COUNTED = 5000
_MOST_LINKED = 200


def capped_count(rows: QuerySet[Any]) -> int:
    return rows.order_by().values("pk")[:MAX_COUNTED].count()


class CappedPaginator(Paginator):
    """Nobody turns a hundred pages, and counting further is what makes a large list slow."""

    @cached_property
    def count(self) -> int:
        return capped_count(self.object_list)  # type: ignore[arg-type]


def starts_with(name: str, text: str) -> Q:
    """As typed or in capitals, in a way that the database answers from an index."""
    spellings = {text, text.upper()}
    if connection.vendor == "sqlite":
        return reduce(
            or_, (Q((f"{name}__range", (each, f"{each}\U0010ffff"))) for each in spellings)
        )
    return reduce(or_, (Q((f"{name}__startswith", each)) for each in spellings))


def found_by(model: type[Model], names: Sequence[str], text: str) -> Q:
    """A large model's own fields match by their start, and any other's anywhere."""
    return reduce(or_, (_found_by_one(model, name, text) for name in names))


def _found_by_one(model: type[Model], name: str, text: str) -> Q:
    link, _separator, rest = name.partition("__")
    if rest:
        target: Any = model._meta.get_field(link).related_model
        rows = target._default_manager.filter(_found_by_one(target, rest, text)).order_by()
        return Q((f"{link}__in", list(rows.values_list("pk", flat=True)[:_MOST_LINKED])))
    return starts_with(name, text) if is_large(model) else Q((f"{name}__icontains", text))


def is_large(model: type[Model]) -> bool:
    return getattr(model, "is_large", False)
