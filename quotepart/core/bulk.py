"""Inserting many rows. `bulk_create` spends most of its time compiling each value to SQL."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

_STORED_AS_IS = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.BooleanField,
    models.ForeignKey,
)


def insert_all(objects: Sequence[models.Model]) -> None:
    """Gives each object its id. Call it inside a transaction."""
    if not objects:
        return
    connection, meta = connections[DEFAULT_DB_ALIAS], objects[0]._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    columns = [
        list(map(adapt, values)) if (adapt := _adapter(field, connection)) else values
        for field in fields
        for values in [[getattr(each, field.attname) for each in objects]]
    ]
    table = connection.ops.quote_name(meta.db_table)
    names = ", ".join(connection.ops.quote_name(str(field.column)) for field in fields)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
                [table, len(objects)],
            )
            ids = [pk for (pk,) in cursor.fetchall()]
            with (
                connection.wrap_database_errors,
                cursor.copy(f"COPY {table} (id, {names}) FROM STDIN") as copy,
            ):
                for row in zip(ids, *columns, strict=True):
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(fields))
            cursor.executemany(
                f"INSERT INTO {table} ({names}) VALUES ({marks})", list(zip(*columns, strict=True))
            )
            # SQLite has one writer at a time, so the ids follow each other.
            cursor.execute("SELECT last_insert_rowid()")
            (last,) = cursor.fetchone()
            ids = list(range(last - len(objects) + 1, last + 1))
    for each, pk in zip(objects, ids, strict=True):
        each.pk, each._state.adding, each._state.db = pk, False, DEFAULT_DB_ALIAS


def _adapter(field: models.Field, connection: Any) -> Callable[[Any], Any] | None:
    if isinstance(field, _STORED_AS_IS):
        return None
    adapt = partial(field.get_db_prep_save, connection=connection)
    return cache(adapt) if isinstance(field, models.DateField | models.DecimalField) else adapt
