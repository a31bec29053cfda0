"""This command runs every check in `AUDIT_CHECKS`, and fails if one finds a fault."""

from typing import Any

from django.core.management.base import CommandError
from django.utils.translation import gettext as _

from quotepart.billing.audit import AUDIT_CHECKS, AuditWarning
from quotepart.core.jobs.progress import iterate_with_progress
from quotepart.core.management import base


class Command(base.Command):
    help = "Check numbering, totals against charges, PDF hashes, payments and the accounts."

    def handle(self, **_options: Any) -> None:
        with self.progress_bar(_("Auditing")) as progress:
            results = [
                (title, list(check()))
                for title, check in iterate_with_progress(AUDIT_CHECKS, progress)
            ]
        count = 0
        for title, findings in results:
            faults = [each for each in findings if not isinstance(each, AuditWarning)]
            verdict = _("{check}: FAILED") if faults else _("{check}: ok")
            self.stdout.write(verdict.format(check=title))
            for fault in faults:
                self.stderr.write(f"  {fault}")
            for warning in (each for each in findings if isinstance(each, AuditWarning)):
                self.warn(warning)
            count += len(faults)
        if count:
            raise CommandError(_("Faults found: {count}.").format(count=count))
