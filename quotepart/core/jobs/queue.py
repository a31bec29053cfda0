"""Putting jobs in the queue, and back in it."""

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
    """For commands: they do their own work, and leave what follows to the schedule."""
    token = _in_foreground.set(True)
    try:
        yield
    finally:
        _in_foreground.reset(token)


def follow_up(kind: JobKind) -> None:
    """Queue work that the schedule would find anyway, so that it starts sooner."""
    if not _in_foreground.get():
        enqueue(kind)


@transaction.atomic
def enqueue(kind: JobKind, user: User | None = None, **arguments: Any) -> Job:
    # The row lock keeps a waiting job from starting until our own changes are visible.
    waiting = Job.objects.select_for_update().filter(
        kind=kind.name, status=Job.Status.QUEUED, arguments=arguments
    )
    if job := waiting.first():
        return job
    job = Job.objects.create(
        kind=kind.name,
        arguments=arguments,
        requested_by=user,
        language=translation.get_language() or "",
        sent_at=timezone.now(),
    )
    wake_worker(job.pk)
    return job


def retry(job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if failed.update(
        status=Job.Status.QUEUED, crashes=0, outcome=[], finished_at=None, sent_at=timezone.now()
    ):
        wake_worker(job.pk)


def wake_worker(job_id: int) -> None:
    transaction.on_commit(partial(_send, job_id))


def _send(job_id: int) -> None:
    try:
        current_app.send_task("quotepart.core.tasks.run", [job_id])
    except Exception:
        # The user's change is saved, and the schedule will send the job again.
        logger.exception("Job %s could not be sent to the broker", job_id)
