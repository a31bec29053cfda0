import os
import sys
from io import TextIOWrapper
from typing import IO, Any, cast

from django.core.management.base import CommandParser

from quotepart.core import commands
from quotepart.core.exports import EXPORTS, write_csv


class Command(commands.Command):
    help = "Write a list to standard output, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(EXPORTS))

    def handle(self, *, name: str, **_options: Any) -> None:
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        export = EXPORTS[name]
        rows = export.rows(export.model._default_manager.all())
        try:
            write_csv(export.columns, rows, cast(IO[str], self.stdout))
            self.stdout.flush()
        except BrokenPipeError:
            # The reader has enough, as `head` does. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
