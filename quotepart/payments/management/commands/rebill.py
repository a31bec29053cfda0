"""This command cancels a document, and puts its charges back for the next `issue`."""

from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.billing.documents.issuing import Run, finish_documents
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Document, Scope
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.management import base
from quotepart.core.output.pdf import load_weasyprint
from quotepart.payments.desk.rebilling import cancel_document


class Command(base.Command):
    help = "Cancel a document, and put its charges back for the next issue."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", help="the document's number, such as FA-2026-000001")
        parser.add_argument("--reason", required=True, help="printed on the cancelling document")

    def handle(self, *, number: str, reason: str, **_options: Any) -> None:
        document = Document.objects.filter(number=number.strip().upper()).first()
        if document is None:
            raise CommandError(_("No document has the number {number}.").format(number=number))
        # Without Pango, stop before any number is taken.
        load_weasyprint()
        try:
            mirror = cancel_document(document, reason, None)
        except StepRefusedError as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"{mirror}  {mirror.party.reference}  {mirror.total}")
        finish_documents(run := Run())
        for scope, failure in recompute_each(Scope.objects.stale(), until=None).items():
            run.hold(scope, failure)
        done = _("{number} is cancelled. The next “issue” bills what is owed.")
        self.stdout.write(done.format(number=document))
        if run.held_back:
            raise CommandError(" ".join(str(error.message) for error in run.held_back))
