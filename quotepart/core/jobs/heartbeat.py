"""This module records that a running job is alive, and how far it has got.

The heartbeat is kept in the cache, because a job's own writes to the database stay invisible until
it commits, and on SQLite would block every other write meanwhile.
"""

import logging
import threading
from datetime import timedelta
from typing import Self

from django.core.cache import cache

logger = logging.getLogger(__name__)

BEAT = timedelta(seconds=1)
SILENCE_MEANS_DEAD = timedelta(seconds=20)


class Pulse:
    """This context manager writes a job's progress to the cache every second, from a thread."""

    def __init__(self, job_id: int) -> None:
        self._key = _cache_key(job_id)
        self._percent = 0
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._stopped.set()
        self._thread.join()

    def report(self, done: int, total: int) -> None:
        self._percent = 100 * done // total if total else 0

    def _beat(self) -> None:
        while True:
            try:
                cache.set(self._key, self._percent, SILENCE_MEANS_DEAD.total_seconds())
            except Exception:
                logger.exception("The pulse of %s could not be written", self._key)
            if self._stopped.wait(BEAT.total_seconds()):
                return


def percent_done(job_id: int) -> int | None:
    """Return the job's progress, or None if no live worker is known to be running it."""
    try:
        return cache.get(_cache_key(job_id))
    except Exception:
        logger.exception("The pulse of job %s could not be read", job_id)
        return None


def _cache_key(job_id: int) -> str:
    return f"job-{job_id}"
