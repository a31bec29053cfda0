"""This module holds the base class of the commands that report the ledger's problems."""

from collections.abc import Iterable
from datetime import date

from django.core.management.base import CommandError
from django.utils.translation import gettext as _

from quotepart.billing.models import Notice
from quotepart.core.management import base


class LedgerCommand(base.Command):
    def conclude(self, failures: Iterable[object], until: date = date.max) -> None:
        """Print the ledger's notices up to a day, and exit 1 if anything was held back."""
        notices = Notice.objects.due_by(until)
        for warning in Notice.distinct(notices.filter(level=Notice.Level.WARNING)):
            self.warn(warning)
        problems = [*Notice.distinct(notices.filter(level=Notice.Level.PROBLEM)), *failures]
        for problem in problems:
            self.stderr.write(_("Problem: {text}").format(text=problem))
        if problems:
            raise CommandError(_("Some amounts are held back. All the rest is done."))
