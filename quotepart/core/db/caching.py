"""This module caches results that are too slow to compute for each page."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache

logger = logging.getLogger(__name__)
T = TypeVar("T")

_SLOW_S = 0.1


def get_or_compute(key: str, compute: Callable[[], T], seconds: int) -> T:
    """Return the cached value, or else compute it and cache it if that was slow.

    A quick result is never cached, so a small office always sees current figures.
    """
    try:
        if (cached := cache.get(key)) is not None:
            return cached
    except Exception:
        logger.warning("The cache cannot be read")
        return compute()
    return refresh(key, compute, seconds)


def refresh(key: str, compute: Callable[[], T], seconds: int) -> T:
    """Compute and return the value. Cache it if that was slow, or else drop the cached one."""
    started = time.thread_time()
    value = compute()
    if time.thread_time() - started > _SLOW_S:
        cache.set(key, value, seconds)
    else:
        cache.delete(key)
    return value
