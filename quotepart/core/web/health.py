"""For a monitor: whether the database, the data folder and the workers answer."""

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


def note_tick() -> None:
    cache.set(_TICK, True, _SILENCE_S)


def _database() -> bool:
    Job.objects.exists()
    return True


def _files() -> bool:
    documents = Path(settings.MEDIA_ROOT, "documents")
    with TemporaryFile(dir=documents if documents.exists() else settings.HOME) as probe:
        return bool(probe.write(b"."))


def _schedule() -> bool:
    """A tick goes from the scheduler through the broker to a worker."""
    return bool(cache.get(_TICK))


def _long_jobs() -> bool:
    """Ticks take the quick queue. A long job may wait, but only behind another."""
    jobs = Job.objects.filter(is_long=True)
    long_ago = timezone.now() - timedelta(seconds=_SILENCE_S)
    return (
        not jobs.filter(status=Job.Status.QUEUED, attempts=0, created_at__lt=long_ago).exists()
        or jobs.filter(status=Job.Status.RUNNING).exists()
    )


def _passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.error("The health check %s failed: %s", check.__name__, error)
        return False


@never_cache
def health_view(_request: HttpRequest) -> JsonResponse:
    checks = {
        "database": _database,
        "files": _files,
        "schedule": _schedule,
        "long_jobs": _long_jobs,
    }
    results = {name: _passes(check) for name, check in checks.items()}
    return JsonResponse(results, status=200 if all(results.values()) else 503)
