"""This command restores a backup."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.core.backups.archive import BackupError
from quotepart.core.backups.restoring import restore_backup
from quotepart.core.management import base


class Command(base.Command):
    help = "Restore a backup into an empty database, of either kind, and into the data folder."
    requires_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")

    def handle(self, *, path: Path, **_options: Any) -> None:
        try:
            with self.progress_bar(_("Restoring")) as progress:
                restore_backup(path, progress)
        except BackupError as error:
            raise CommandError(str(error)) from error
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}") from error
        self.stdout.write(_("All is restored. Run the command “audit” to check it."))
