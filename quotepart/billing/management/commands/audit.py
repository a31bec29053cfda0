from typing import Any

from django.core.management.base import CommandError
from django.utils.translation import gettext as _

from quotepart.billing.audit import CHECKS
from quotepart.core import commands
from quotepart.core.progress import tracked


class Command(commands.Command):
    help = "Check numbering, totals against charges, PDF hashes and that shares add up."

    def handle(self, **_options: Any) -> None:
        with self.progress_bar(_("Auditing")) as progress:
            results = [(title, list(check())) for title, check in tracked(CHECKS, progress)]
        for title, faults in results:
            verdict = _("{check}: FAILED") if faults else _("{check}: ok")
            self.stdout.write(verdict.format(check=title))
            for fault in faults:
                self.stderr.write(f"  {fault}")
        if count := sum(len(faults) for _title, faults in results):
            raise CommandError(_("Faults found: {count}.").format(count=count))
