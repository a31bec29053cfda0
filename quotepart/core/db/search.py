"""Searching and counting in tables too large to be read through."""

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

from quotepart.core.text import fold, without_accents

MAX_COUNTED = 5000
_MOST_LINKED, _MOST_WORDS = 200, 6
_PROSE = {"name", "city", "address", "label"}
_ACCENTED = {"a": "àâä", "c": "ç", "e": "éèêë", "i": "îï", "o": "ôö", "u": "ùûü", "'": "’"}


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

    def anywhere(part: str) -> Q:
        return reduce(or_, (_found_by_one(model, name, part) for name in names))

    words = text.split()[:_MOST_WORDS]
    return anywhere(text) | reduce(and_, map(anywhere, words)) if words[1:] else anywhere(text)


def _found_by_one(model: type[Model], name: str, text: str) -> Q:
    link, _separator, rest = name.partition("__")
    if rest:
        target: Any = model._meta.get_field(link).related_model
        rows = target._default_manager.filter(_found_by_one(target, rest, text)).order_by()
        ids = rows.values_list("pk", flat=True)
        return Q((f"{link}__in", list(ids[:_MOST_LINKED]) if is_large(model) else ids))
    if is_large(model):
        return starts_with(name, text)
    if choices := model._meta.get_field(name).flatchoices:  # type: ignore[union-attr]
        codes = [code for code, label in choices if fold(text) in fold(f"{code} {label}")]
        return Q((f"{name}__in", codes))
    if name in _PROSE:
        return Q((f"{name}__iregex", _with_any_accent(text)))
    return Q((f"{name}__icontains", text))


def _with_any_accent(text: str) -> str:
    """SQLite ignores neither accents nor their case, and PostgreSQL only with an extension."""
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
    """For sorting names. SQLite, and PostgreSQL in the C locale, would put "É" after "Z"."""

    template = '(%(expressions)s) COLLATE "und-x-icu"'

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="fold(%(expressions)s)", **context)


@receiver(connection_created)
def _teach_sqlite_to_fold(connection: Any, **_signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("fold", 1, fold, deterministic=True)
