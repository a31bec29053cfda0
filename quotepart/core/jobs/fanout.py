"""This module splits one job into child jobs, which several workers can share."""

import time
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from quotepart.core.jobs.kinds import JobKind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import create_job, retry
from quotepart.core.jobs.runner import run_job
from quotepart.core.models import Job

_PAUSE_S = 0.05


def fan_out(
    job: Job, kind: JobKind, shares: Sequence[dict[str, Any]], progress: Progress
) -> list[Job]:
    """Create a child job for each of `shares`, and return the children once all are finished.

    The caller runs children too, so one worker is enough. A second attempt reuses the children, and
    retries those that failed.
    """
    with transaction.atomic():
        Job.objects.select_for_update().get(pk=job.pk)
        for failed in job.shares.filter(status=Job.Status.FAILED):
            retry(failed)
        if not job.shares.exists():
            for arguments in shares:
                create_job(kind, job.requested_by, arguments, parent=job)
    unfinished = job.shares.filter(status__in=Job.UNFINISHED).order_by("pk")
    while left := list(unfinished.values_list("pk", "status")):
        progress(len(shares) - len(left), len(shares))
        waiting = [pk for pk, status in left if status == Job.Status.QUEUED]
        if waiting:
            run_job(waiting[0])
        else:
            time.sleep(_PAUSE_S)
    return list(job.shares.order_by("pk"))
