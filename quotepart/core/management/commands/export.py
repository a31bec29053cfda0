"""This command writes one of the registered exports to standard output."""

import os
import sys
from io import TextIOWrapper
from typing import IO, Any, cast

from django.core.management.base import CommandError, CommandParser

from quotepart.core.management import base
from quotepart.core.output.exports import EXPORTS, ExportError


class Command(base.Command):
    help = "Write a list to standard output."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(EXPORTS))
        for option in dict.fromkeys(it for export in EXPORTS.values() for it in export.options):
            names = (name for name, export in EXPORTS.items() if option in export.options)
            parser.add_argument(f"--{option}", help=f"for {' and '.join(names)}")

    def handle(self, *, name: str, **options: Any) -> None:
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        try:
            for warning in EXPORTS[name].write(cast(IO[str], self.stdout), options):
                self.warn(warning)
            self.stdout.flush()
        except ExportError as error:
            raise CommandError(str(error)) from error
        except BrokenPipeError:
            # The reader closed the pipe, as `head` does. Python would fail again when it flushes on
            # exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
