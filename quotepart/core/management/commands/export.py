import os
import sys
from io import TextIOWrapper
from typing import IO, Any, cast

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.core import commands
from quotepart.core.exports import EXPORTS, write_csv


class Command(commands.Command):
    help = "Write a list to standard output, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(EXPORTS))
        for export in EXPORTS.values():
            if export.option:
                parser.add_argument(f"--{export.option}", help=f"for {export.name}")

    def handle(self, *, name: str, **options: Any) -> None:
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        export = EXPORTS[name]
        listed = export.model._default_manager.all()
        if export.option:
            listed = listed.filter(reference=options[export.option])
            if not listed:
                cause = _("Give --{option}, with the reference of one of the {things}.")
                raise CommandError(
                    cause.format(
                        option=export.option, things=export.model._meta.verbose_name_plural
                    )
                )
        rows = export.rows(listed)
        try:
            write_csv(export.columns, rows, cast(IO[str], self.stdout))
            self.stdout.flush()
        except BrokenPipeError:
            # The reader has enough, as `head` does. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
