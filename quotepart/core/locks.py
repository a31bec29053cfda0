from zlib import crc32

from django.db import connection


def lock_until_commit(name: str) -> None:
    """Wait for any other transaction that holds `name`. SQLite already runs them one by one."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])
