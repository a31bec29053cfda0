"""This module runs one job and records its outcome."""

import logging
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.db.models import F
from django.utils import timezone, translation
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.exceptions import raise_if_outage
from quotepart.core.jobs.heartbeat import Pulse
from quotepart.core.jobs.kinds import Outcome
from quotepart.core.models import Job
from quotepart.core.text import Text, in_each_language
from quotepart.core.time_zones import in_office_time_zone

logger = logging.getLogger(__name__)


_in_long_job = ContextVar("in_long_job", default=False)


def is_in_long_job() -> bool:
    return _in_long_job.get()


def run_job(job_id: int) -> None:
    """Run the job if it is still queued, so that a duplicate message does no harm."""
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    if not waiting.update(
        status=Job.Status.RUNNING, started_at=timezone.now(), attempts=F("attempts") + 1
    ):
        return
    job = Job.objects.get(pk=job_id)
    with Pulse(job.pk) as pulse, translation.override(job.language or settings.LANGUAGE_CODE):
        token = _in_long_job.set(job.is_long)
        try:
            with in_office_time_zone():
                outcome = job.definition.work(job, pulse.report)
        except Exception as error:
            # After an outage the job stays "running" with no heartbeat, so the schedule queues it
            # again.
            raise_if_outage(error)
            logger.exception("Job %s (%s) failed", job.pk, job.kind)
            outcome = Outcome()
            outcome.fail(describe_failure(error))
        finally:
            _in_long_job.reset(token)
        finish(job, outcome)
    seconds = (timezone.now() - (job.started_at or job.sent_at)).total_seconds()
    logger.info(
        "Job %s (%s) %s in %.1f s",
        job.pk,
        job.kind,
        "failed" if outcome.failed else "ended",
        seconds,
    )


def finish(job: Job, outcome: Outcome) -> None:
    """Store the job's outcome, and mark the job as done or failed."""
    lines: list[dict[str, Any]] = [
        line._asdict() | {"text": in_each_language(line.text)} for line in outcome.lines
    ]
    # A worker that was taken for dead must not overwrite a later attempt.
    Job.objects.filter(pk=job.pk, attempts=job.attempts).update(
        status=Job.Status.FAILED if outcome.failed else Job.Status.DONE,
        outcome=lines,
        finished_at=timezone.now(),
    )


def describe_failure(error: Exception) -> Text:
    return format_lazy(
        _("Unexpected error: {error}. The details are in quotepart.log, in the data folder."),
        error=f"{type(error).__name__} ({error})",
    )
