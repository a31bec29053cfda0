"""This command moves the SQLite database to PostgreSQL, through a backup and a restore."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError
from django.utils.translation import gettext as _

from quotepart.core.jobs.supervisor import export_python_path
from quotepart.core.management import base


class Command(base.Command):
    help = "Copy the data folder's SQLite database into the empty one of DATABASE_URL."
    requires_database = False

    def handle(self, **_options: Any) -> None:
        if not (settings.DATABASE_URL and (settings.HOME / "quotepart.sqlite3").exists()):
            raise CommandError(
                _("This needs DATABASE_URL, and a data folder that holds a database.")
            )
        export_python_path()
        sqlite_env = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
        with TemporaryDirectory(dir=settings.HOME) as scratch:
            copy = Path(scratch, "database.zip")
            for step in (["migrate"], ["backup", "--no-files", str(copy)]):
                line = [sys.executable, "-P", "-m", "quotepart", *step]
                if subprocess.call(line, env=sqlite_env, stdout=subprocess.DEVNULL):
                    raise CommandError(_("Nothing was moved."))
            call_command("restore", copy, stdout=self.stdout)
