"""Billing's jobs, and what the schedule does for it."""

from datetime import date

from django.core.cache import cache
from django.db.models import Q
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.drafts import DraftKey
from quotepart.billing.documents.files import lacking_pdf
from quotepart.billing.documents.issuing import Run, finish_documents, issue_drafts
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Scope
from quotepart.core.batches import batches
from quotepart.core.jobs.fanout import fan_out
from quotepart.core.jobs.kinds import Outcome, Remark, job_kind
from quotepart.core.jobs.queue import enqueue, follow_up
from quotepart.core.jobs.runner import describe_failure, is_in_long_job
from quotepart.core.jobs.schedule import scheduled
from quotepart.core.models import Job
from quotepart.core.progress import Progress
from quotepart.core.roles import Role
from quotepart.core.text import lazy_in_readers_language

_MOST_QUICK = 25
_DRAFTS_PER_SHARE = 5
_PDF_CHECK_S = 60


@job_kind("recompute", _("Recomputing amounts"), retried_by=Role.CLERK)
def recompute_due(job: Job, progress: Progress) -> Outcome:
    today = timezone.localdate()
    scopes = Scope.objects.behind(today).filter(Q(failed_job=None) | Q(failed_job=job))
    return _outcome(job, recompute_each(scopes.order_by("pk"), today, progress, keep_ahead=True))


@job_kind("recompute_edit", _("Recomputing amounts"), retried_by=Role.CLERK, is_long=False)
def recompute_edited(job: Job, progress: Progress) -> Outcome:
    scopes = Scope.objects.stale().filter(pk__in=job.arguments["scopes"]).order_by("pk")
    return _outcome(job, recompute_each(scopes, timezone.localdate(), progress, keep_ahead=True))


def follow_changes(scope_ids: list[int]) -> None:
    """A clerk's edit gets a quick job, unless it means much work."""
    slow = Scope.objects.filter(
        pk__in=scope_ids[:_MOST_QUICK], longest_seconds__gt=1, stale_from__isnull=False
    )
    if len(scope_ids) > _MOST_QUICK or is_in_long_job() or slow.exists():
        follow_up(recompute_due)
    else:
        follow_up(recompute_edited, scopes=scope_ids)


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
    recompute_each(Scope.objects.stale(), until=None)
    finish_documents(unfinished := Run())
    shares = [{"drafts": drafts} for drafts in batches(job.arguments["drafts"], _DRAFTS_PER_SHARE)]
    finished = fan_out(job, issue_share, shares, progress)
    lines = [line for share in finished for line in share.outcome]
    count = sum(not line["failed"] for line in lines)
    outcome = Outcome()
    outcome.say(format_lazy(_("Documents issued: {count}."), count=count))
    for error in unfinished.held_back:
        outcome.fail(error.message, error.link)
    for line in sorted(lines, key=lambda line: not line["failed"]):
        (outcome.fail if line["failed"] else outcome.say)(
            lazy_in_readers_language(line["text"]), line["link"]
        )
    return outcome


@job_kind("issue_share", _("Issuing documents"), retried_by=Role.MANAGER)
def issue_share(job: Job, progress: Progress) -> Outcome:
    reviewed = {DraftKey.parse(key): seen for key, seen in job.arguments["drafts"]}
    run, outcome = Run(), Outcome()
    if job.attempts > 1:
        finish_documents(run)
    issue_drafts(reviewed, job.requested_by, run, progress)
    for error in run.held_back:
        outcome.fail(error.message, error.link)
    for draft in run.issued:
        document = draft.document
        outcome.say(f"{document.number} — {document.party}", document.get_absolute_url())
    return outcome


@job_kind("render", _("Finishing documents"), retried_by=Role.CLERK)
def render_missing(_job: Job, _progress: Progress) -> Outcome:
    finish_documents(run := Run())
    return Outcome([Remark(error.message, error.link) for error in run.held_back])


@scheduled
def finish_after_a_fault() -> None:
    """A crash or a full disk may leave a document numbered and without its PDF."""
    busy = Job.objects.filter(kind__in=("issue", "render"), status__in=Job.UNFINISHED)
    if (
        not busy.exists()
        and cache.add("missing-pdfs", True, _PDF_CHECK_S)
        and lacking_pdf().exists()
    ):
        enqueue(render_missing)


@scheduled
def catch_up() -> None:
    """Brings in each day's charges, however long the machine was off, and what commands left."""
    kinds = (recompute_due.name, recompute_edited.name)
    is_under_way = Job.objects.filter(kind__in=kinds, status__in=Job.UNFINISHED).exists()
    behind = Scope.objects.behind(timezone.localdate()).filter(failed_job=None)
    if not is_under_way and behind.exists():
        enqueue(recompute_due)
