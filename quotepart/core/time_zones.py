"""This module applies the office's time zone, which decides which day is today."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from django.conf import settings
from django.utils import timezone

# Each function returns the name of the office's time zone, or nothing if it does not know it.
TIME_ZONE_SOURCES: list[Callable[[], str]] = []


def find_office_time_zone() -> str:
    """Return the time zone that the environment sets, or else that of the issuer's territory."""
    sources = () if settings.IS_TIME_ZONE_SET else TIME_ZONE_SOURCES
    return next(filter(None, (source() for source in sources)), settings.TIME_ZONE)


def in_office_time_zone() -> AbstractContextManager[None]:
    return timezone.override(find_office_time_zone())
