"""Running one job, in a worker."""

import logging
from typing import Any

from django.conf import settings
from django.db.models import F
from django.utils import timezone, translation
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.jobs.kinds import Outcome
from quotepart.core.jobs.pulse import Pulse
from quotepart.core.models import Job
from quotepart.core.text import Text, in_each_language

logger = logging.getLogger(__name__)


def run_job(job_id: int) -> None:
    """Does nothing unless the job is waiting, so a message may arrive twice."""
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    if not waiting.update(
        status=Job.Status.RUNNING, started_at=timezone.now(), attempts=F("attempts") + 1
    ):
        return
    job = Job.objects.get(pk=job_id)
    with Pulse(job.pk) as pulse, translation.override(job.language or settings.LANGUAGE_CODE):
        try:
            outcome = job.definition.work(job, pulse.report)
        except Exception as error:
            logger.exception("Job %s (%s) failed", job.pk, job.kind)
            outcome = Outcome()
            outcome.fail(describe_failure(error))
        finish(job, outcome)


def finish(job: Job, outcome: Outcome) -> None:
    lines: list[dict[str, Any]] = [
        {"text": in_each_language(text), "link": link} for text, link in outcome.lines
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
