"""This command e-mails the documents that were never sent, and those due for a retry."""

from typing import Any

from django.core.management.base import CommandError
from django.db import transaction
from django.utils.translation import gettext as _

from quotepart.core.management import base
from quotepart.payments import balances
from quotepart.payments.models import Delivery
from quotepart.payments.sending import deliveries
from quotepart.payments.sending.jobs import send_all


class Command(base.Command):
    help = "E-mail every document that was never sent, and those that are due for a retry."

    def handle(self, **_options: Any) -> None:
        with transaction.atomic():
            balances.lock()
            for document in deliveries.find_unsent_documents():
                if deliveries.takes_email(deliveries.addressee_of(document)):
                    deliveries.request_delivery(document, None)
        tried = list(deliveries.find_due_deliveries().values_list("pk", flat=True))
        with self.progress_bar(_("Sending documents")) as progress:
            outcome = send_all(progress)
        for line in outcome.lines:
            if not line.failed:
                self.stdout.write(str(line.text))
        self.stdout.write(
            _("Left to print: {count}.").format(count=deliveries.find_unsent_documents().count())
        )
        if outcome.failed:
            raise CommandError(" ".join(str(line.text) for line in outcome.lines if line.failed))
        if Delivery.objects.filter(pk__in=tried).exclude(error="").exists():
            raise CommandError(_("Some documents were not sent."))
