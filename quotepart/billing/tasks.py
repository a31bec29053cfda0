"""Billing's jobs, and what the schedule does for it."""

from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.drafts import DraftKey
from quotepart.billing.documents.issuing import issue_documents
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Scope
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.queue import enqueue
from quotepart.core.jobs.runner import describe_failure
from quotepart.core.jobs.schedule import scheduled
from quotepart.core.models import Job
from quotepart.core.progress import Progress
from quotepart.core.roles import Role


@job_kind("recompute", _("Recomputing amounts"), retried_by=Role.CLERK)
def recompute_due(job: Job, progress: Progress) -> Outcome:
    today = timezone.localdate()
    scopes = Scope.objects.behind(today).filter(Q(failed_job=None) | Q(failed_job=job))
    return _outcome(job, recompute_each(scopes.order_by("pk"), today, progress, keep_ahead=True))


@job_kind("compute_ahead", _("Computing a billing run"), retried_by=Role.CLERK)
def compute_ahead(job: Job, progress: Progress) -> Outcome:
    until = date.fromisoformat(job.arguments["until"])
    scopes = Scope.objects.behind(until).filter(activity__in=job.arguments["activities"])
    return _outcome(job, recompute_each(scopes.order_by("pk"), until, progress, keep_ahead=True))


def _outcome(job: Job, failures: dict[Scope, Exception]) -> Outcome:
    outcome = Outcome()
    for scope, error in failures.items():
        Scope.objects.filter(pk=scope.pk, revision=scope.revision).update(failed_job=job)
        outcome.fail(format_lazy(_("{place}: {cause}"), place=scope, cause=describe_failure(error)))
    if not failures:
        outcome.say(_("The amounts are up to date."))
    return outcome


@job_kind("issue", _("Issuing documents"), retried_by=Role.MANAGER)
def issue_reviewed(job: Job, progress: Progress) -> Outcome:
    reviewed = {DraftKey.parse(key): seen for key, seen in job.arguments["drafts"]}
    run = issue_documents(reviewed, job.requested_by, progress)
    outcome = Outcome()
    outcome.say(format_lazy(_("Documents issued: {count}."), count=len(run.issued)))
    for error in run.held_back:
        outcome.fail(error.message, error.link)
    for draft in run.issued:
        document = draft.document
        outcome.say(f"{document.number} — {document.party}", document.get_absolute_url())
    return outcome


@scheduled
def catch_up() -> None:
    """Brings in each day's charges, however long the machine was off, and what commands left."""
    is_under_way = Job.objects.filter(kind=recompute_due.name, status__in=Job.UNFINISHED).exists()
    behind = Scope.objects.behind(timezone.localdate()).filter(failed_job=None)
    if not is_under_way and behind.exists():
        enqueue(recompute_due)
