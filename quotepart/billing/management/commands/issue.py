"""This command issues every draft, or lists what it would issue."""

from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.issuing import Run, issue_documents
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.management.ledger_command import LedgerCommand
from quotepart.billing.models import Scope
from quotepart.core.output.pdf import load_weasyprint


class Command(LedgerCommand):
    help = "Put pending charges on numbered documents dated today, and render their PDFs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="list them, and store nothing")

    def handle(self, *, dry_run: bool, **_options: Any) -> None:
        if dry_run:
            with transaction.atomic():
                self._report(_simulate_run(), _("Documents to issue: {count}."))
                transaction.set_rollback(True)
            return
        # Without Pango, stop before any number is taken.
        load_weasyprint()
        with self.progress_bar(_("Issuing documents")) as progress:
            run = issue_documents(progress=progress)
        self._report(run, _("Documents issued: {count}."))

    def _report(self, run: Run, summary: str) -> None:
        for draft in run.issued:
            document = draft.document
            total = str(document.total)
            name = document.number or document.get_type_display()
            self.stdout.write(f"{name}  {document.party.reference}  {total}")
            for warning in draft.warnings:
                self.warn(warning.message)
        self.stdout.write(summary.format(count=len(run.issued)))
        earliest = Scope.objects.aggregate(day=Min("computed_until"))["day"]
        if earliest and earliest < timezone.localdate():
            note = _("Amounts are computed up to {day}. Run “recompute” for later ones.")
            self.stdout.write(note.format(day=earliest))
        self.conclude(error.message for error in run.held_back)


def _simulate_run() -> Run:
    run = Run()
    for scope, error in recompute_each(Scope.objects.stale(), until=None).items():
        run.hold(scope, error)
    for draft in Drafter().drafts(list_draft_keys()):
        for problem in draft.problems:
            run.hold(draft.document.party, HeldBackError(problem.message))
        if not draft.problems:
            run.issued.append(draft)
    return run
