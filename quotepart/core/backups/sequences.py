"""This module saves and restores the last id that each table gave out.

An id must never be reused, because a deleted fact's id still names its history and its scope.
"""

from collections.abc import Mapping

from django.apps import apps
from django.db import connection, models

Tables = Mapping[str, type[models.Model]]


def last_ids(tables: Tables) -> dict[str, int]:
    found = {}
    with connection.cursor() as cursor:
        for table, column in _find_auto_id_columns(tables).items():
            if connection.vendor == "sqlite":
                cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [table])
            else:
                cursor.execute(
                    "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", [table, column]
                )
            if last := cursor.fetchone()[0]:
                found[table] = last
    return found


def resume_after(last: Mapping[str, int], tables: Tables) -> None:
    """Make each table continue its ids after the given one."""
    columns = _find_auto_id_columns(tables)
    with connection.cursor() as cursor:
        for table, value in last.items():
            if connection.vendor == "sqlite":
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, value])
            else:
                cursor.execute(
                    "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                    [table, columns[table], value],
                )


def _find_auto_id_columns(tables: Tables) -> dict[str, str]:
    """Return the primary key column of each table whose ids are automatic."""
    keys = {table: model._meta.pk for table, model in tables.items()}
    return {table: str(pk.column) for table, pk in keys.items() if isinstance(pk, models.AutoField)}


class SequenceKeeper:
    """This keeps SQLite's last ids across migrations, since it forgets those of a rebuilt table."""

    def __init__(self) -> None:
        self._last: list[tuple[str, int]] = []

    def remember(self, plan: object, **_signal: object) -> None:
        self._last = []
        if plan and connection.vendor == "sqlite" and connection.introspection.table_names():
            with connection.cursor() as cursor:
                cursor.execute("SELECT name, MAX(seq) FROM sqlite_sequence GROUP BY name")
                self._last = cursor.fetchall()

    def restore(self, **_signal: object) -> None:
        tables = {model._meta.db_table: model for model in apps.get_models()}
        now = last_ids(tables) if self._last else {}
        lost = {it: last for it, last in self._last if it in tables and last > now.get(it, 0)}
        resume_after(lost, tables)
