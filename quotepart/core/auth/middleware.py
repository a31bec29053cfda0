"""This module holds the middleware that asks for the second factor before any other page."""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from quotepart.core.auth.two_factor import needs_code
from quotepart.core.exceptions import OUTAGES
from quotepart.core.web.middleware import Handler, report_outage


def require_second_factor(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        allowed = map(reverse, ("health", "second_factor", "admin:logout", "set_language"))
        try:
            if request.path not in allowed and needs_code(request):
                return redirect_to_login(request.get_full_path(), "second_factor")
        except OUTAGES as error:
            return report_outage(request, error)
        return get_response(request)

    return handle
