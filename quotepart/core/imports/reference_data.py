"""This module installs the published prices and indices found in each app's `data` folder."""

import csv
from pathlib import Path
from typing import Any

from django.apps import AppConfig
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from quotepart.core.facts.writer import Edit, write
from quotepart.core.imports.kinds import IMPORT_KINDS, ImportKind
from quotepart.core.installed_apps import list_business_apps
from quotepart.core.jobs.queue import foreground


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def install_after_migrations(app_config: AppConfig, **_signal: Any) -> None:
    files = sorted(Path(app_config.path, "data").glob("*.csv"))
    if files and app_config in list_business_apps() and not needs_migrating():
        with transaction.atomic(), foreground():
            for path in files:
                _install_file(IMPORT_KINDS[path.stem], path)


def _install_file(kind: ImportKind, path: Path) -> None:
    """Add the rows that never existed here. History shows those that users edited or deleted."""
    known = set(kind.model.history.values_list(*kind.key))
    columns = {column.name: column for column in kind.columns}
    with path.open(encoding="utf-8", newline="") as file:
        rows = [
            {
                name: columns[name].read(text, lambda mark: mark == ".")
                for name, text in row.items()
                if text
            }
            for row in csv.DictReader(file)
        ]
    new = [row for row in rows if tuple(row[name] for name in kind.key) not in known]
    write([Edit(None, kind.model(**row), list(row)) for row in new], None, path.name)
