"""A backup is a zip: a manifest, one file of JSON lines per table, and the data folder's files.

It holds Python's values and not a database's, so either back end can restore it.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from typing import Any

from django.apps.registry import Apps
from django.db import models

FORMAT = 1
MANIFEST, TABLES, FILES = "manifest.json", "tables/", "files/"
# The rest of the data folder is work in progress, or is the database itself.
KEPT = ("secret_key", "amendments", "documents", "logos", "outbox")


class BackupError(Exception):
    """The message is for the user."""


def tables_of(apps: Apps) -> dict[str, type[models.Model]]:
    """By name: the registry's own order changes from one process to the next."""
    every = sorted(apps.get_models(include_auto_created=True), key=lambda it: it._meta.db_table)
    return {it._meta.db_table: it for it in every if it._meta.managed and not it._meta.proxy}


def encode(row: Sequence[Any]) -> str:
    return json.dumps(row, default=_as_text, ensure_ascii=False)


def decoder(field: models.Field) -> Callable[[Any], Any]:
    if isinstance(field, models.BinaryField):
        return lambda text: None if text is None else b64decode(text)
    # Our text fields tidy what is typed. What was stored must come back as it is.
    if isinstance(field, models.JSONField | models.CharField | models.TextField | models.FileField):
        return lambda value: value
    return field.to_python


def _as_text(value: Any) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
