"""This command imports files or folders, and prints the report."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.core.imports.current_values import CHANGED_ON
from quotepart.core.imports.kinds import (
    IMPORT_KINDS,
    Source,
    all_options,
    format_flag,
    kind_for_file,
)
from quotepart.core.imports.report import Remark, Report
from quotepart.core.imports.run import import_sources
from quotepart.core.management import base
from quotepart.core.tables.errors import FileError

TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".zip", ".xml"}


class Command(base.Command):
    help = "Import files, or a folder's files in dependency order. All or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument(
            "--kind", choices=list(IMPORT_KINDS), help="what the files hold (default: their name)"
        )
        parser.add_argument("--dry-run", action="store_true", help="report, and store nothing")
        for option in all_options():
            parser.add_argument(format_flag(option.name), help=str(option.label))

    def handle(self, *, paths: list[Path], kind: str | None, dry_run: bool, **options: Any) -> None:
        given = {each.name: options[each.name] for each in all_options() if options[each.name]}
        sources = [
            self._build_source(file, kind, given)
            for path in paths
            for file in self._list_files(path)
        ]
        if CHANGED_ON.name in given and not any(CHANGED_ON in it.kind.options for it in sources):
            # Ignoring the day would turn the changes into corrections.
            cause = _("These files do not take --changed-on. Give them a column changed_on.")
            raise CommandError(cause)
        with self.progress_bar(_("Importing files")) as progress:
            report = import_sources(sources, dry_run=dry_run, progress=progress)
        self._print_report(report)
        if report.is_refused:
            raise CommandError(_("Nothing was imported."))
        if dry_run:
            for consequence in report.consequences:
                self.stdout.write(_("It will be corrected: {what}").format(what=consequence))
            self.stdout.write(_("This was a dry run: nothing was stored."))

    def _list_files(self, path: Path) -> Iterator[Path]:
        if not path.exists():
            raise CommandError(_("There is no file or folder called {path}.").format(path=path))
        if not path.is_dir():
            yield path
            return
        # Skip hidden files and the lock files of spreadsheets, which hold no data.
        entries = [entry for entry in sorted(path.iterdir()) if entry.name[0] not in ".~"]
        tables = [e for e in entries if e.is_file() and e.suffix.lower() in TABLE_SUFFIXES]
        if not tables:
            raise CommandError(_("The folder {path} holds no file to import.").format(path=path))
        for entry in entries:
            if entry not in tables:
                self.warn(_("{name} is not a table and was ignored.").format(name=entry.name))
        yield from tables

    def _build_source(self, file: Path, kind: str | None, options: dict[str, str]) -> Source:
        try:
            return Source(
                file, file.name, IMPORT_KINDS[kind] if kind else kind_for_file(file.name), options
            )
        except FileError as error:
            raise CommandError(Remark(str(error)).locate(file.name)) from error

    def _print_report(self, report: Report) -> None:
        summary = _("{name}: {added} added, {changed} changed, {unchanged} unchanged.")
        for file in report.files:
            for warning in file.warnings:
                self.warn(warning.locate(file.name))
            for error in file.errors:
                flag = format_flag(error.option)
                hint = error.option and _("To do so, pass {option}.").format(option=flag)
                self.stderr.write(f"{error.locate(file.name)} {hint}".rstrip())
            if not report.is_refused:
                for note in file.notes:
                    self.stdout.write(note)
                self.stdout.write(summary.format(**vars(file)))
