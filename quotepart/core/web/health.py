"""This module tells a monitor whether the database, the data folder and the workers respond."""

import logging
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryFile

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from quotepart.core.models import Job

logger = logging.getLogger(__name__)
_TICK, _SILENCE_S = "last-tick", 120


def record_tick() -> None:
    """Record that a tick of the scheduler has reached a worker."""
    cache.set(_TICK, True, _SILENCE_S)


def _check_database() -> bool:
    Job.objects.exists()
    return True


def _check_files() -> bool:
    documents = Path(settings.MEDIA_ROOT, "documents")
    with TemporaryFile(dir=documents if documents.exists() else settings.HOME) as probe:
        return bool(probe.write(b"."))


def _check_schedule() -> bool:
    """Tell whether a tick recently went from the scheduler through the broker to a worker."""
    return bool(cache.get(_TICK))


def _check_long_jobs() -> bool:
    """Tell whether the long queue is served, which ticks cannot show as they use the quick one.

    A long job may wait for more than two minutes only while another is running.
    """
    jobs = Job.objects.filter(is_long=True)
    long_ago = timezone.now() - timedelta(seconds=_SILENCE_S)
    return (
        not jobs.filter(status=Job.Status.QUEUED, attempts=0, created_at__lt=long_ago).exists()
        or jobs.filter(status=Job.Status.RUNNING).exists()
    )


def _run_check(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.error("The health check %s failed: %s", check.__name__, error)
        return False


@never_cache
def health_view(_request: HttpRequest) -> JsonResponse:
    checks = {
        "database": _check_database,
        "files": _check_files,
        "schedule": _check_schedule,
        "long_jobs": _check_long_jobs,
    }
    results = {name: _run_check(check) for name, check in checks.items()}
    return JsonResponse(results, status=200 if all(results.values()) else 503)
