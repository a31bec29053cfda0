"""This module holds the background jobs that keep the ledger up to date."""

from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Scope
from quotepart.core.actions import business_action
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue, follow_up
from quotepart.core.jobs.runner import describe_failure, is_in_long_job
from quotepart.core.jobs.schedule import scheduled
from quotepart.core.models import Job, User
from quotepart.core.roles import Role

_MOST_QUICK = 25


@job_kind("recompute", _("Recomputing amounts"), retried_by=Role.CLERK)
def recompute_due(job: Job, progress: Progress) -> Outcome:
    today = timezone.localdate()
    scopes = Scope.objects.behind(today).filter(Q(failed_job=None) | Q(failed_job=job))
    return _record_outcome(
        job, recompute_each(scopes.order_by("pk"), today, progress, keep_ahead=True)
    )


@job_kind("recompute_edit", _("Recomputing amounts"), retried_by=Role.CLERK, is_long=False)
def recompute_edited(job: Job, progress: Progress) -> Outcome:
    scopes = Scope.objects.stale().filter(pk__in=job.arguments["scopes"]).order_by("pk")
    return _record_outcome(
        job, recompute_each(scopes, timezone.localdate(), progress, keep_ahead=True)
    )


def follow_changes(scope_ids: list[int]) -> None:
    """Queue the recomputing of these scopes, as a quick job unless it means much work."""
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
    return _record_outcome(
        job, recompute_each(scopes.order_by("pk"), until, progress, keep_ahead=True)
    )


def _record_outcome(job: Job, failures: dict[Scope, Exception]) -> Outcome:
    outcome = Outcome()
    for scope, error in failures.items():
        Scope.objects.filter(pk=scope.pk, revision=scope.revision).update(failed_job=job)
        outcome.fail(format_lazy(_("{place}: {cause}"), place=scope, cause=describe_failure(error)))
    if not failures:
        outcome.say(_("The amounts are up to date."))
    return outcome


@scheduled
def catch_up() -> None:
    """Queue a recomputation if scopes are out of date and none is under way.

    This brings in each day's charges however long the machine was off, and the scopes that commands
    left stale.
    """
    kinds = (recompute_due.name, recompute_edited.name)
    is_under_way = Job.objects.filter(kind__in=kinds, status__in=Job.UNFINISHED).exists()
    behind = Scope.objects.behind(timezone.localdate()).filter(failed_job=None)
    if not is_under_way and behind.exists():
        enqueue(recompute_due)


@business_action(Role.CLERK)
def request_computing(until: date, activities: list[str], user: User) -> Job:
    """Queue the computing of these activities up to the day of a billing run."""
    return enqueue(compute_ahead, user, until=str(until), activities=activities)
