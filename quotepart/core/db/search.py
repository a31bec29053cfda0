"""This module searches, sorts and counts rows, even in tables too large to scan."""

import re
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any

from django.core.paginator import Paginator
from django.db import connection
from django.db.backends.signals import connection_created
from django.db.models import Func, Model, Q, QuerySet
from django.dispatch import receiver

from quotepart.core.folding import fold, without_accents

MAX_COUNTED = 5000
_MAX_LINKED_ROWS, _MAX_WORDS = 200, 6
_ACCENT_INSENSITIVE_FIELDS = {"name", "city", "address", "label"}
_ACCENTED = {"a": "àâä", "c": "ç", "e": "éèêë", "i": "îï", "o": "ôö", "u": "ùûü", "'": "’"}


def capped_count(rows: QuerySet[Any]) -> int:
    """Count the rows, but stop at `MAX_COUNTED`."""
    return rows.order_by().values("pk")[:MAX_COUNTED].count()


class CappedPaginator(Paginator):
    """This paginator stops counting at `MAX_COUNTED` rows, because counting slows a large list."""

    @cached_property
    def count(self) -> int:
        return capped_count(self.object_list)  # type: ignore[arg-type]


def starts_with(name: str, text: str) -> Q:
    """Return an indexed filter for values that start with the text, as typed or in capitals."""
    spellings = {text, text.upper()}
    if connection.vendor == "sqlite":
        return reduce(
            or_, (Q((f"{name}__range", (each, f"{each}\U0010ffff"))) for each in spellings)
        )
    return reduce(or_, (Q((f"{name}__startswith", each)) for each in spellings))


def build_search_filter(model: type[Model], names: Sequence[str], text: str) -> Q:
    """Return a filter for rows whose named fields match the whole text, or each of its words.

    The fields of a large model match by their start. Those of other models match anywhere.
    """

    def match_any_field(part: str) -> Q:
        return reduce(or_, (_match_field(model, name, part) for name in names))

    words = text.split()[:_MAX_WORDS]
    return (
        match_any_field(text) | reduce(and_, map(match_any_field, words))
        if words[1:]
        else match_any_field(text)
    )


def _match_field(model: type[Model], name: str, text: str) -> Q:
    link, _separator, rest = name.partition("__")
    if rest:
        target: Any = model._meta.get_field(link).related_model
        rows = target._default_manager.filter(_match_field(target, rest, text)).order_by()
        ids = rows.values_list("pk", flat=True)
        return Q((f"{link}__in", list(ids[:_MAX_LINKED_ROWS]) if is_large(model) else ids))
    if is_large(model):
        return starts_with(name, text)
    if choices := model._meta.get_field(name).flatchoices:  # type: ignore[union-attr]
        codes = [code for code, label in choices if fold(text) in fold(f"{code} {label}")]
        return Q((f"{name}__in", codes))
    if name in _ACCENT_INSENSITIVE_FIELDS:
        return Q((f"{name}__iregex", _build_accent_pattern(text)))
    return Q((f"{name}__icontains", text))


def _build_accent_pattern(text: str) -> str:
    """Return a regular expression that matches the text with or without accents.

    SQLite ignores neither accents nor their case, and PostgreSQL needs an extension to do so.
    """
    plain = without_accents(text).lower().replace("’", "'")
    pattern = "".join(
        f"[{letter}{_ACCENTED[letter]}{_ACCENTED[letter].upper()}]"
        if letter in _ACCENTED
        else re.escape(letter)
        for letter in plain
    )
    return re.sub(r"\[o[^]]*]\[e[^]]*]", lambda pair: f"({pair[0]}|[œŒ])", pattern)


def is_large(model: type[Model]) -> bool:
    return getattr(model, "is_large", False)


class Alphabetical(Func):
    """This expression sorts names. SQLite, or PostgreSQL in the C locale, puts "É" after "Z"."""

    template = '(%(expressions)s) COLLATE "und-x-icu"'

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="fold(%(expressions)s)", **context)


@receiver(connection_created)
def _register_sqlite_fold(connection: Any, **_signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("fold", 1, fold, deterministic=True)
