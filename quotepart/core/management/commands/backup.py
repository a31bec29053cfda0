"""This command writes a backup."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.core.backups.writing import write_backup
from quotepart.core.management import base


class Command(base.Command):
    help = "Write the database and the stored files to one zip, even while the product runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")
        parser.add_argument("--no-files", action="store_true", help="the database alone")

    def handle(self, *, path: Path, no_files: bool, **_options: Any) -> None:
        if path.exists():
            raise CommandError(_("{path} exists already.").format(path=path))
        try:
            with self.progress_bar(_("Backing up")) as progress:
                write_backup(path, progress, with_files=not no_files)
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}") from error
        self.stdout.write(_("The backup is in {path}.").format(path=path))
