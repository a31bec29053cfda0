"""This module queues jobs, and wakes the workers that run them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from celery import current_app
from django.db import transaction
from django.utils import timezone, translation

from quotepart.core.jobs.kinds import JobKind
from quotepart.core.models import Job, User

logger = logging.getLogger(__name__)

_in_foreground = ContextVar("in_foreground", default=False)


@contextmanager
def foreground() -> Iterator[None]:
    """Turn `follow_up` off, for commands: they leave follow-up work to the schedule."""
    token = _in_foreground.set(True)
    try:
        yield
    finally:
        _in_foreground.reset(token)


def follow_up(kind: JobKind, **arguments: Any) -> None:
    """Queue work that the schedule would find anyway, so that it starts sooner."""
    if not _in_foreground.get():
        enqueue(kind, None, **arguments)


@transaction.atomic
def enqueue(
    kind: JobKind, user: User | None = None, *, is_small: bool = False, **arguments: Any
) -> Job:
    """Return the identical job that is already queued, or else queue a new one.

    With `is_small`, a job of a long kind goes to the quick queue.
    """
    # The row lock keeps a waiting job from starting until our own changes are visible.
    waiting = Job.objects.select_for_update().filter(
        kind=kind.name, status=Job.Status.QUEUED, arguments=arguments
    )
    return waiting.first() or create_job(kind, user, arguments, is_small=is_small)


def create_job(
    kind: JobKind,
    user: User | None,
    arguments: dict[str, Any],
    *,
    is_small: bool = False,
    parent: Job | None = None,
) -> Job:
    job = Job.objects.create(
        kind=kind.name,
        arguments=arguments,
        requested_by=user,
        is_long=kind.is_long and not is_small,
        parent=parent,
        language=translation.get_language() or "",
        sent_at=timezone.now(),
    )
    wake_worker(job)
    return job


def retry(job: Job) -> None:
    """Queue a failed job again. Ignore a job in any other status."""
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if failed.update(
        status=Job.Status.QUEUED, crashes=0, outcome=[], finished_at=None, sent_at=timezone.now()
    ):
        wake_worker(job)


def wake_worker(job: Job) -> None:
    """Send the job's id to the broker once the transaction commits."""
    transaction.on_commit(partial(_send_to_broker, job.pk, "long" if job.is_long else "quick"))


def _send_to_broker(job_id: int, queue: str) -> None:
    try:
        current_app.send_task("quotepart.core.tasks.run", [job_id], queue=queue, ignore_result=True)
    except Exception as error:
        # The user's change is saved, and the schedule will send the job again.
        logger.error("Job %s could not be sent to the broker: %s", job_id, error)
