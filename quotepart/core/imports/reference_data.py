"""This module installs the published prices and indices found in each app's `data` folder."""

import csv
from pathlib import Path
from typing import Any

from django.apps import AppConfig
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from quotepart.core.facts.writer import Edit, write
from quotepart.core.imports.columns import Column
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
            for path in sorted(files, key=lambda path: list(IMPORT_KINDS).index(path.stem)):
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
    for link in (column for column in kind.columns if column.field.is_relation):
        rows = _resolve_link(rows, link)
    facts = [(kind.model(**row), list(row)) for row in rows]
    new = [
        Edit(None, fact, names)
        for fact, names in facts
        if tuple(map(fact.serializable_value, kind.key)) not in known
    ]
    write(new, None, path.name)


def _resolve_link(rows: list[dict[str, Any]], link: Column) -> list[dict[str, Any]]:
    """Link each row to the fact that was shipped under its reference, even if since renamed.

    Rows whose fact was deleted are left out.
    """
    model: Any = link.field.related_model
    first_ids = dict(model.history.order_by("-history_id").values_list("reference", "id"))
    stored = model._default_manager.in_bulk()
    return [
        row | {link.name: fact} for row in rows if (fact := stored.get(first_ids[row[link.name]]))
    ]
