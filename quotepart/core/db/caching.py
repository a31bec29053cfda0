"""Keeping for a while what is too slow to work out for each page."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from django.core.cache import cache

logger = logging.getLogger(__name__)
T = TypeVar("T")

_SLOW_S = 0.1


def remembered(key: str, compute: Callable[[], T], seconds: int) -> T:
    """What is quick is never kept, so a small office always sees the present."""
    try:
        if (kept := cache.get(key)) is not None:
            return kept
    except Exception:
        logger.warning("The cache cannot be read")
        return compute()
    return refresh(key, compute, seconds)


def refresh(key: str, compute: Callable[[], T], seconds: int) -> T:
    started = time.thread_time()
    value = compute()
    if time.thread_time() - started > _SLOW_S:
        cache.set(key, value, seconds)
    else:
        cache.delete(key)
    return value
