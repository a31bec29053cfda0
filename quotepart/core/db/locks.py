"""This module holds the locks that keep PostgreSQL transactions from interfering."""

from collections.abc import Collection
from zlib import crc32

from django.db import connection, transaction
from django.db.models import Model


def lock_until_commit(name: str) -> None:
    """Take the named lock until the transaction ends. SQLite, with one writer, needs none."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])


def lock_together(model: type[Model], ids: Collection[int]) -> None:
    """Lock these rows without ever waiting for one while holding another.

    An import locks rows in the order of its file, so waiting could deadlock with it.
    """
    if connection.vendor != "postgresql" or not ids:
        return
    rows, awaited = model._default_manager.values_list("pk", flat=True), min(ids)
    while True:
        with transaction.atomic():
            list(rows.filter(pk=awaited).select_for_update())
            others = rows.filter(pk__in=set(ids) - {awaited})
            busy = set(others) - set(others.select_for_update(skip_locked=True))
            if not busy:
                return
            awaited = min(busy)
            transaction.set_rollback(True)  # to the savepoint, which frees the rows taken
