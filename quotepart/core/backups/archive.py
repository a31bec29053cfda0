"""This module defines the format of a backup.

A backup is a zip that holds a manifest, one file of JSON lines per table, and the data folder's
files. It stores Python's values and not a database's, so either database can restore it.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from typing import Any

from django.apps.registry import Apps
from django.db import models

FORMAT = 1
MANIFEST, TABLES, FILES = "manifest.json", "tables/", "files/"
# A backup includes these. The rest of the data folder is temporary, or is the database itself.
BACKED_UP_PATHS = ("secret_key", "amendments", "documents", "logos", "notes", "outbox")


class BackupError(Exception):
    """A backup cannot be restored. The message is for the user."""


def get_models_by_table(apps: Apps) -> dict[str, type[models.Model]]:
    """Return the models by table name, sorted because the registry's order varies by process."""
    every = sorted(apps.get_models(include_auto_created=True), key=lambda it: it._meta.db_table)
    return {it._meta.db_table: it for it in every if it._meta.managed and not it._meta.proxy}


def encode(row: Sequence[Any]) -> str:
    return json.dumps(row, default=_as_text, ensure_ascii=False)


def decoder(field: models.Field) -> Callable[[Any], Any]:
    """Return the function that turns a JSON value back into a value of this field."""
    if isinstance(field, models.BinaryField):
        return lambda text: None if text is None else b64decode(text)
    # Skip `to_python`, which normalises text in our fields: stored text must come back unchanged.
    if isinstance(field, models.JSONField | models.CharField | models.TextField | models.FileField):
        return lambda value: value
    return field.to_python


def _as_text(value: Any) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
