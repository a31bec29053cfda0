"""This module inserts many rows faster than `bulk_create`, which compiles each value to SQL."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

from quotepart.core.db.batches import batches
from quotepart.core.fields import MillionthsField

_PAGES_OF_A_SMALL_TABLE = 16
_STORED_AS_IS = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.BooleanField,
)


class Rows:
    """This converts objects of one model ahead of time, so that inserting them is quick."""

    def __init__(self, objects: Sequence[models.Model]) -> None:
        self._values: list[tuple[Any, ...]] = []
        if objects:
            self._meta = objects[0]._meta
            self._fields = [field for field in self._meta.concrete_fields if not field.primary_key]
            read = attrgetter(*(field.attname for field in self._fields), "pk")
            self._values = adapt_rows(self._fields, [read(each)[:-1] for each in objects])

    def insert(self) -> list[int]:
        """Insert the rows and return their ids. Call it inside a transaction."""
        if not self._values:
            return []
        connection, count = connections[DEFAULT_DB_ALIAS], len(self._values)
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                copy_in(self._meta.db_table, self._fields, self._values)
                # SQLite has one writer at a time, so the ids follow each other.
                cursor.execute("SELECT last_insert_rowid()")
                (last,) = cursor.fetchone()
                return list(range(last - count + 1, last + 1))
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
                [connection.ops.quote_name(self._meta.db_table), count],
            )
            ids = [pk for (pk,) in cursor.fetchall()]
        rows = [(pk, *values) for pk, values in zip(ids, self._values, strict=True)]
        copy_in(self._meta.db_table, [self._meta.pk, *self._fields], rows)
        return ids


def insert_all(objects: Sequence[models.Model]) -> None:
    """Insert the objects and set the id of each. Call it inside a transaction."""
    for each, pk in zip(objects, Rows(objects).insert(), strict=True):
        each.pk, each._state.adding, each._state.db = pk, False, DEFAULT_DB_ALIAS


def adapt_rows(
    fields: Sequence[models.Field], rows: Sequence[Sequence[Any]]
) -> list[tuple[Any, ...]]:
    """Convert rows of Python values to the values that the database stores."""
    connection = connections[DEFAULT_DB_ALIAS]
    columns = [
        map(adapt, values) if (adapt := _find_adapter(field, connection)) else values
        for field, values in zip(fields, zip(*rows, strict=True), strict=True)
    ]
    return list(zip(*columns, strict=True))


def copy_in(table: str, fields: Sequence[models.Field], rows: Sequence[Sequence[Any]]) -> None:
    """Insert converted rows, with COPY on PostgreSQL and `executemany` on SQLite."""
    connection = connections[DEFAULT_DB_ALIAS]
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(quote(str(field.column)) for field in fields)})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(
                f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", rows
            )
            return
        for batch in batches(rows):
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in batch:
                    copy.write_row(row)
            _analyse_if_doubled(cursor, quote(table))


def _analyse_if_doubled(cursor: Any, table: str) -> None:
    """Refresh PostgreSQL's statistics on a table that has doubled in size since the last ones.

    Autovacuum cannot see an open transaction's rows. PostgreSQL would keep planning for a small
    table, and read all of it for each lookup and each trigger.
    """
    cursor.execute(
        "SELECT pg_relation_size(oid) / current_setting('block_size')::int > 2 * relpages + %s "
        "FROM pg_class WHERE oid = %s::regclass",
        [_PAGES_OF_A_SMALL_TABLE, table],
    )
    if cursor.fetchone()[0]:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def _find_adapter(field: models.Field, connection: Any) -> Callable[[Any], Any] | None:
    """Return the function that converts this field's values, or None if they need none."""
    if field.is_relation:
        field = field.target_field  # type: ignore[attr-defined]
    if isinstance(field, _STORED_AS_IS):
        return None
    adapt = partial(field.get_db_prep_save, connection=connection)
    return (
        cache(adapt)
        if isinstance(field, models.DateField | models.DecimalField | MillionthsField)
        else adapt
    )
