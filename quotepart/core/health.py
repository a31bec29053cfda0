"""For a monitor: whether the database, the data folder and the workers answer."""

import logging
from collections.abc import Callable
from tempfile import TemporaryFile

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, JsonResponse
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
    with TemporaryFile(dir=settings.HOME) as probe:
        return bool(probe.write(b"."))


def _schedule() -> bool:
    """A tick goes from the scheduler through the broker to a worker."""
    return bool(cache.get(_TICK))


def _passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.error("The health check %s failed: %s", check.__name__, error)
        return False


@never_cache
def health_view(_request: HttpRequest) -> JsonResponse:
    checks = {"database": _database, "files": _files, "schedule": _schedule}
    results = {name: _passes(check) for name, check in checks.items()}
    return JsonResponse(results, status=200 if all(results.values()) else 503)
