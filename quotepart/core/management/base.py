"""This module holds the base class of all Quotepart commands."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation
from django.utils.translation import gettext as _
from tqdm import tqdm

from quotepart.core.imports.reference_data import needs_migrating
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import foreground
from quotepart.core.time_zones import in_office_time_zone


class Command(BaseCommand):
    """A command uses the terminal's language, needs no worker, and exits with 1 on bad input."""

    requires_system_checks: list[str] = []
    requires_database = True

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)

        def error(message: str) -> NoReturn:
            if parser.called_from_command_line:
                sys.exit(f"{parser.prog}: {message}")
            raise CommandError(message)

        parser.error = error  # type: ignore[method-assign]
        return parser

    def execute(self, *args: Any, **options: Any) -> str | None:
        # Long imports create millions of objects. Freezing spares each garbage collection from
        # walking Django's own objects again.
        gc.freeze()
        with translation.override(_detect_terminal_language()), foreground():
            if self.requires_database and needs_migrating():
                raise CommandError(_("The database is not ready. Run the command “migrate” first."))
            with in_office_time_zone() if self.requires_database else nullcontext():
                return super().execute(*args, **options)

    @contextmanager
    def progress_bar(self, title: str) -> Iterator[Progress]:
        """Yield a progress callback, which draws a bar only on a terminal."""
        layout = "{desc} {percentage:3.0f}% {bar} {elapsed}"
        with tqdm(desc=title, disable=None, leave=False, bar_format=layout) as bar:

            def report(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield report

    def warn(self, text: object) -> None:
        self.stderr.write(_("Warning: {text}").format(text=text), self.style.WARNING)


def _detect_terminal_language() -> str:
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    locale = next(filter(None, map(os.environ.get, names)), "")
    return "fr" if locale.startswith("fr") else "en"
