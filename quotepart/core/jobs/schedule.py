"""This module holds scheduled tasks. Each checks for itself, at every tick, if it has work."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.contrib.sessions.models import Session
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.jobs import heartbeat
from quotepart.core.jobs.kinds import Outcome
from quotepart.core.jobs.queue import wake_worker
from quotepart.core.jobs.runner import finish
from quotepart.core.models import Job
from quotepart.core.time_zones import in_office_time_zone

logger = logging.getLogger(__name__)

ScheduledTask = Callable[[], None]

RESEND_AFTER = timedelta(seconds=30)
KEEP_DONE_JOBS = timedelta(days=90)
MAX_CRASHES = 3

SCHEDULED_TASKS: list[ScheduledTask] = []


def scheduled(task: ScheduledTask) -> ScheduledTask:
    """Register a function to be run at every tick of the scheduler."""
    SCHEDULED_TASKS.append(task)
    return task


def run_scheduled_tasks() -> None:
    """Run every scheduled task. One that fails is logged, and does not stop the others."""
    for task in SCHEDULED_TASKS:
        try:
            with in_office_time_zone():
                task()
        except Exception:
            logger.exception("The scheduled task %s failed", task.__name__)


@scheduled
def requeue_crashed_jobs() -> None:
    """Queue again each running job that has no heartbeat, or fail it at `MAX_CRASHES`."""
    long_ago = timezone.now() - heartbeat.SILENCE_MEANS_DEAD
    running = Job.objects.filter(status=Job.Status.RUNNING, started_at__lt=long_ago)
    for job in running:
        if heartbeat.percent_done(job.pk) is not None:
            continue
        if job.crashes + 1 >= MAX_CRASHES:
            outcome = Outcome()
            cause = _(
                "The job was cut off each time. The worker may lack memory, or the database "
                "may have failed: see quotepart.log."
            )
            outcome.fail(cause)
            finish(job, outcome)
        elif running.filter(pk=job.pk).update(
            status=Job.Status.QUEUED, crashes=F("crashes") + 1, sent_at=timezone.now()
        ):
            wake_worker(job)


@scheduled
def resend_waiting_jobs() -> None:
    """Send queued jobs to the broker again, because brokers lose messages.

    The filesystem broker loses some whenever a worker is killed.
    """
    now = timezone.now()
    for job in Job.objects.filter(
        status=Job.Status.QUEUED, sent_at__lt=now - RESEND_AFTER, parent=None
    ):
        Job.objects.filter(pk=job.pk).update(sent_at=now)
        wake_worker(job)


@scheduled
def delete_old_jobs() -> None:
    old = Job.objects.filter(
        status__in=(Job.Status.DONE, Job.Status.DISMISSED),
        finished_at__lt=timezone.now() - KEEP_DONE_JOBS,
    )
    if old.exists():
        old.delete()


@scheduled
def delete_expired_sessions() -> None:
    ended = Session.objects.filter(expire_date__lt=timezone.now())
    if ended.exists():
        ended.delete()
