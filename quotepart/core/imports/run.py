"""This module runs an import of several files in one transaction."""

import logging
from collections.abc import Sequence
from functools import partial

from django.db import transaction

from quotepart.core.db.batches import among, batches
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.facts.change_preview import start_change_preview
from quotepart.core.imports.kinds import IMPORT_KINDS, Source
from quotepart.core.imports.loader import ImportContext, Loader
from quotepart.core.imports.report import FileReport, Remark, Report
from quotepart.core.imports.sources import load_table
from quotepart.core.jobs.progress import Progress, no_progress
from quotepart.core.models import Conflict, User
from quotepart.core.tables.errors import FileError

logger = logging.getLogger(__name__)


def import_sources(
    sources: Sequence[Source],
    *,
    user: User | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Report:
    """Import the files in dependency order, and store nothing if any has an error.

    A dry run does the same work and rolls it back, which is how previews are made.
    """
    order = list(IMPORT_KINDS)
    sources = sorted(
        sources, key=lambda source: (source.kind.comes_last, order.index(source.kind.name))
    )
    report = Report([FileReport(source.name, source.kind.name) for source in sources])
    shared = ImportContext(user)
    with transaction.atomic():
        for app_label in sorted({source.kind.model._meta.app_label for source in sources}):
            lock_until_commit(app_label)
        list_consequences = start_change_preview()
        for index, (source, file_report) in enumerate(zip(sources, report.files, strict=True)):
            try:
                load = source.kind.load or load_table
                load(
                    source,
                    file_report,
                    shared,
                    partial(_report_overall_progress, progress, index, len(sources)),
                )
            except FileError as error:
                file_report.errors.append(Remark(str(error), option=error.option))
        _load_dated_changes(shared)
        # Conflicts are checked last, because one file may fix what another leaves inconsistent.
        _report_conflicts(shared.loaders)
        _report_warnings(shared.loaders)
        if dry_run and not report.is_refused:
            # Adding rows is routine, so uncertain consequences are shown only if rows changed.
            has_edits = bool(shared.dated_changes) or any(file.changed for file in report.files)
            report.consequences = [
                each for each in list_consequences() if each.is_certain or has_edits
            ]
        if dry_run or report.is_refused:
            transaction.set_rollback(True)
    logger.info(
        "Import of %s: %s",
        [it.name for it in sources][:5],
        "refused" if report.is_refused else "checked" if dry_run else "stored",
    )
    for file_report in report.files:
        file_report.errors.sort(key=lambda error: error.row or 0)
        file_report.changes.sort(key=lambda change: change.row)
    return report


def _load_dated_changes(shared: ImportContext) -> None:
    for loader, records in shared.dated_changes:
        try:
            loader.load(records)
        except FileError as error:
            loader.report.errors.append(Remark(str(error)))


def _report_overall_progress(
    progress: Progress, index: int, files: int, done: int, total: int
) -> None:
    progress(index * 1000 + 1000 * done // max(1, total), files * 1000)


def _report_warnings(loaders: list[Loader]) -> None:
    for loader in loaders:
        if loader.kind.find_warnings and loader.row_of_written:
            loader.report.warnings.extend(loader.kind.find_warnings(loader.row_of_written))


def _report_conflicts(loaders: list[Loader]) -> None:
    """Check the written and the held rows against other rows, and report each conflict."""
    seen = set()
    for loader in loaders:
        model = loader.kind.model
        for ids in batches(loader.row_of_written):
            facts = list(
                model.select_those_to_check(model._default_manager.filter(pk__in=among(ids)))
            )
            for conflict in model.find_conflicts(facts) if facts else ():
                identity = (conflict.fact, str(conflict.message))
                if identity not in seen:
                    seen.add(identity)
                    _report_conflict(conflict, loaders, found_by=loader)
        _report_conflicts_of_held_rows(loader)


def _report_conflicts_of_held_rows(loader: Loader) -> None:
    """Check what waits for a manager as if it were approved, as a form does."""
    rows = {id(fact): row for row, fact in loader.proposed.items()}
    for facts in batches(loader.proposed.values()):
        for conflict in loader.kind.model.find_conflicts(facts):
            heading = loader.reader.header.heading_of(conflict.field)
            remark = Remark(str(conflict.message), rows.get(id(conflict.fact)), heading)
            loader.report.errors.append(remark)


def _report_conflict(conflict: Conflict, loaders: list[Loader], found_by: Loader) -> None:
    """Report a conflict on the row that wrote its fact, or else on the file that caused it."""
    for loader in reversed(loaders):
        if type(conflict.fact) is loader.kind.model and conflict.fact.pk in loader.row_of_written:
            row = loader.row_of_written[conflict.fact.pk]
            heading = loader.reader.header.heading_of(conflict.field)
            loader.report.errors.append(Remark(str(conflict.message), row, heading))
            return
    found_by.report.errors.append(Remark(str(conflict.message)))
