from collections.abc import Collection
from zlib import crc32

from django.db import connection, transaction
from django.db.models import Model


def lock_until_commit(name: str) -> None:
    """Wait for any other transaction that holds `name`. SQLite already runs them one by one."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])


def lock_together(model: type[Model], ids: Collection[int]) -> None:
    """Never waits for one row while holding another: an import takes them in its file's order."""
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
