"""This command brings every scope up to date."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.ledger.recompute import ensure_all_scopes, recompute_each
from quotepart.billing.management.ledger_command import LedgerCommand
from quotepart.billing.models import Charge
from quotepart.core.fields import DayField
from quotepart.core.jobs.runner import describe_failure
from quotepart.core.tables.dates import read_date
from quotepart.core.tables.errors import CellError


class Command(LedgerCommand):
    help = "Bring the ledger up to date with every charge due on or before a day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--until", metavar="DATE", help="such as 2026-01-31 (default: today)")
        parser.add_argument("--full", action="store_true", help="even what no change can affect")

    def handle(self, *, until: str | None, full: bool, **_options: Any) -> None:
        day = timezone.localdate() if until is None else _read_day(until)
        with self.progress_bar(_("Recomputing amounts")) as progress:
            failures = recompute_each(ensure_all_scopes(), day, progress, full=full)
        self.stdout.write(
            _("Computed up to {day}. Charges waiting for a document: {count}.").format(
                day=day, count=Charge.objects.pending().count()
            )
        )
        # A scope that was issued ahead is computed ahead, even if no such day was asked for.
        self.conclude(
            (f"{scope}: {describe_failure(error)}" for scope, error in failures.items()),
            until=day if until is None else date.max,
        )


def _read_day(text: str) -> date:
    try:
        return DayField().clean(read_date(text), None)
    except CellError as error:
        raise CommandError(f"--until: {error}") from error
    except ValidationError as error:
        raise CommandError(f"--until: {error.messages[0]}") from error
