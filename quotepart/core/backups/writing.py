"""This module writes a backup of the database and the data folder."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from quotepart.core.backups import archive, sequences
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.jobs.progress import Progress, iterate_with_progress
from quotepart.core.models.notes import Note


def write_backup(path: Path, progress: Progress, *, with_files: bool = True) -> None:
    """Write a backup, even while Quotepart runs. The file appears only once it is complete."""
    while not _try_backup(path, progress, with_files):
        continue


def _try_backup(path: Path, progress: Progress, with_files: bool) -> bool:
    """Write the backup, unless a file that its tables name was withdrawn meanwhile."""
    withdrawn = Note.objects.with_file().exclude(withdrawn_at=None)
    withdrawn_before = withdrawn.count()
    with (
        TemporaryDirectory(dir=path.parent, prefix=".") as folder,
        NamedTemporaryFile(dir=folder, delete=False) as draft,
    ):
        with ZipFile(
            draft.file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as backup:
            with _open_snapshot():
                counts = _write_tables(backup, progress)
                last_ids = sequences.last_ids(archive.get_models_by_table(apps))
            # Copying the files last includes every file that a row names. Only withdrawing a note
            # removes one.
            if with_files:
                _write_files(backup)
                if withdrawn.count() != withdrawn_before:
                    return False
            manifest = {
                "format": archive.FORMAT,
                "made_at": timezone.now().isoformat(),
                "migrations": MigrationLoader(None).graph.leaf_nodes(),
                "rows": counts,
                "last_ids": last_ids,
            }
            backup.writestr(archive.MANIFEST, json.dumps(manifest, indent=1))
        draft.flush()
        os.fsync(draft.fileno())
        Path(draft.name).replace(path)
    return True


def _write_tables(backup: ZipFile, progress: Progress) -> dict[str, int]:
    """Write each table to the backup, and return the number of rows of each."""
    counts = {}
    for table, model in iterate_with_progress(
        list(archive.get_models_by_table(apps).items()), progress
    ):
        names = [field.attname for field in model._meta.concrete_fields]
        rows = model._base_manager.order_by("pk").values_list(*names).iterator(BATCH_SIZE // 10)
        with TextIOWrapper(
            backup.open(f"{archive.TABLES}{table}", "w", force_zip64=True), "utf-8"
        ) as out:
            print(archive.encode(names), file=out)
            counts[table] = sum(bool(out.write(archive.encode(row) + "\n")) for row in rows)
    return counts


def _write_files(backup: ZipFile) -> None:
    for file in _list_files_to_back_up():
        # The file of a refused or withdrawn note may be removed after it was listed.
        with suppress(FileNotFoundError):
            backup.write(file, f"{archive.FILES}{file.relative_to(settings.MEDIA_ROOT)}")


def _list_files_to_back_up() -> Iterator[Path]:
    for root in (Path(settings.MEDIA_ROOT, name) for name in archive.BACKED_UP_PATHS):
        found = [root, *sorted(root.rglob("*"))]
        yield from (path for path in found if path.is_file() and not path.name.startswith("."))


@contextmanager
def _open_snapshot() -> Iterator[None]:
    """Read every table as of one instant, without blocking writers."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
