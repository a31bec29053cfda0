"""This module holds the middleware for the security policy, database outages and the time zone."""

import logging
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from quotepart.core.exceptions import OUTAGES
from quotepart.core.time_zones import find_office_time_zone

logger = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponse]

# Unfold's widgets evaluate their own attributes, and set styles in place.
POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return handle


class DatabaseAway(MiddlewareMixin):
    """This middleware answers 503 if the database is down, or a large import has SQLite locked."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return report_outage(request, error) if isinstance(error, OUTAGES) else None


def report_outage(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.error("%s could not use the database: %s", request.path, error)
    return HttpResponse(render_to_string("503.html"), status=503, headers={"Retry-After": "60"})


class OfficeTimeZone(MiddlewareMixin):
    """This middleware gives each signed-in request the office's time zone."""

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        # The zone stays active after the view, because a streamed export is written later.
        timezone.deactivate()
        try:
            if request.user.is_authenticated:
                timezone.activate(find_office_time_zone())
        except OUTAGES as error:
            return report_outage(request, error)
        return None
