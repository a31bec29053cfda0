"""This module splits many items into batches that fit in one query."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from django.db.models.expressions import RawSQL

T = TypeVar("T")

# This is well under the number of values that either database accepts in one query.
BATCH_SIZE = 2000


def batches(items: Iterable[T], size: int = BATCH_SIZE) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def among(values: Collection[int] | Collection[str]) -> Any:
    """Return plain ids or texts for an `__in` lookup, which Django would prepare one by one."""
    return RawSQL(", ".join(["%s"] * len(values)), list(values)) if values else []
