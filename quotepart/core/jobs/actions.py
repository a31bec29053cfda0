"""This module holds the actions that retry or dismiss a failed job."""

from quotepart.core.actions import business_action, require_role
from quotepart.core.jobs import queue
from quotepart.core.models import Job, User
from quotepart.core.roles import Role


@business_action(Role.CLERK)
def retry_job(job: Job, user: User) -> None:
    require_role(user, job.definition.retried_by)
    queue.retry(job)


@business_action(Role.CLERK)
def dismiss_job(job: Job, user: User) -> None:
    """Set a failed job aside, so that it no longer asks for attention."""
    require_role(user, job.definition.retried_by)
    Job.objects.filter(pk=job.pk, status=Job.Status.FAILED).update(status=Job.Status.DISMISSED)
