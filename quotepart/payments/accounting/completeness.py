"""This module finds the reasons why the ledger may lack amounts that were earned by a day."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from quotepart.billing.ledger.windows import read_bills_from
from quotepart.billing.models import Notice, Scope
from quotepart.core import french
from quotepart.core.display import Link
from quotepart.core.models import Job
from quotepart.core.periods import next_month
from quotepart.payments.charges import PENALTIES, find_late_invoices


class Gap(NamedTuple):
    cause: str
    remedy: Link | None = None


def find_gaps(day: date) -> Iterator[Gap]:
    """Yield each reason why the cut-off at that day may be incomplete.

    What is billed in arrears for the day's month is only known on the 1st of the next.
    """
    known_on, today = next_month(day), timezone.localdate()
    if known_on > today:
        cause = _(
            "The month is not over. What is billed in arrears, such as energy, is only known "
            "from {day}. Come back then."
        )
        yield Gap(cause.format(day=french.short_day(known_on)))
    if day < (bills_from := read_bills_from()):
        cause = _("Quotepart only holds the charges that are due from {day}.")
        yield Gap(cause.format(day=french.short_day(bills_from)))
    yield from _find_computing_gaps(min(known_on, today))
    problems = Notice.objects.due_by(min(known_on, today)).filter(level=Notice.Level.PROBLEM)
    if count := problems.count():
        cause = ngettext(
            "{count} problem holds charges back.", "{count} problems hold charges back.", count
        )
        url = reverse("admin:billing_notice_changelist", query={"level__exact": "problem"})
        yield Gap(cause.format(count=count), Link(_("See the problems"), url))


def _find_computing_gaps(until: date) -> Iterator[Gap]:
    behind = Scope.objects.behind(until)
    if job := Job.objects.filter(pk__in=behind.values("failed_job")).first():
        cause = _("A computation failed, so some amounts are out of date.")
        yield Gap(cause, Link(str(job), job.get_absolute_url()))
    if behind.filter(failed_job=None).exists():
        cause = _("Some amounts are out of date, or are not computed up to {day} yet.")
        run = Link(_("Billing run"), reverse("admin:billing_document_drafts"))
        yield Gap(cause.format(day=french.short_day(until)), run)
    known = Scope.objects.filter(activity=PENALTIES.name).values_list("key", flat=True)
    if set(map(str, find_late_invoices())) - set(known):
        yield Gap(_("The interest on some late invoices is not computed yet. Wait up to an hour."))
