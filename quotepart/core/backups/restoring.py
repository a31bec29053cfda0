"""This module restores a backup into an empty database and the data folder."""

import json
import shutil
import zlib
from io import TextIOWrapper
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.management import call_command
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from quotepart.core.backups import archive, sequences
from quotepart.core.backups.archive import BackupError
from quotepart.core.db.batches import batches
from quotepart.core.db.bulk import adapt_rows, copy_in
from quotepart.core.db.first_tables import create_first_tables
from quotepart.core.jobs.progress import Progress, iterate_with_progress


def restore_backup(path: Path, progress: Progress) -> None:
    """Restore a backup into an empty database at the backup's version, then migrate it.

    The tables are restored in one transaction, so either all are there or none is.
    """
    if connection.introspection.table_names():
        raise BackupError(
            _("The database is not empty. Restore into a new one, before any “migrate”.")
        )
    try:
        with ZipFile(path) as backup:
            manifest = _read_manifest(backup)
            if backup.testzip():
                raise BadZipFile
            _restore_files(backup)
            _restore_tables(backup, manifest, progress)
    except (BadZipFile, zlib.error, EOFError) as error:
        raise BackupError(_("{path} is damaged, or is not a backup.").format(path=path)) from error
    call_command("migrate", verbosity=0, interactive=False)


def _read_manifest(backup: ZipFile) -> dict[str, Any]:
    """Return the manifest, and refuse a backup that a later version made."""
    if archive.MANIFEST not in backup.namelist():
        raise BadZipFile
    manifest = json.loads(backup.read(archive.MANIFEST))
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest["format"] != archive.FORMAT or any(
        tuple(it) not in known for it in manifest["migrations"]
    ):
        raise BackupError(_("This backup comes from a later version. Upgrade first."))
    return manifest


def _restore_files(backup: ZipFile) -> None:
    names = [name for name in backup.namelist() if name.startswith(archive.FILES)]
    paths = {name: PurePosixPath(name.removeprefix(archive.FILES)) for name in names}
    # Check the names and not the resolved paths, because a folder may link to another disk.
    if any(
        ".." in path.parts or not any(map(path.is_relative_to, archive.BACKED_UP_PATHS))
        for path in paths.values()
    ):
        raise BadZipFile
    for name, path in paths.items():
        target = Path(settings.MEDIA_ROOT, path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with backup.open(name) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)


def _restore_tables(backup: ZipFile, manifest: dict[str, Any], progress: Progress) -> None:
    targets = [(app, name) for app, name in manifest["migrations"]]
    # SQLite changes its tables only with its foreign keys off, which it cannot do in a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        if set(targets) == set(MigrationExecutor(connection).loader.graph.leaf_nodes()):
            create_first_tables()
        tables = archive.get_models_by_table(MigrationExecutor(connection).migrate(targets).apps)
        # PostgreSQL would check at once a foreign key that a migration has just added. This call
        # leaves all of them deferred.
        connection.check_constraints()
        for table, model in iterate_with_progress(list(tables.items()), progress):
            model._base_manager.all()._raw_delete(connection.alias)
            if _restore_table(backup, table, model) != manifest["rows"][table]:
                raise BadZipFile
        connection.check_constraints()
        sequences.resume_after(manifest["last_ids"], tables)


def _restore_table(backup: ZipFile, table: str, model: type[models.Model]) -> int:
    """Insert the table's rows, and return how many there were."""
    by_name, count = {field.attname: field for field in model._meta.concrete_fields}, 0
    with TextIOWrapper(backup.open(f"{archive.TABLES}{table}"), "utf-8", newline="\n") as lines:
        fields = [by_name[name] for name in json.loads(next(lines))]
        decoders = [archive.decoder(field) for field in fields]
        for batch in batches(lines):
            rows = [
                [decode(value) for decode, value in zip(decoders, json.loads(line), strict=True)]
                for line in batch
            ]
            copy_in(table, fields, adapt_rows(fields, rows))
            count += len(rows)
    return count
