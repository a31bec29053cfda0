"""This module drops control characters from every request and page, so that no view has to."""

from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.deprecation import MiddlewareMixin

from quotepart.core.text import drop_controls


class DropControlCharacters(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_view: Any) -> None:
        for name in ("GET", "POST"):
            setattr(request, name, _clean_values(getattr(request, name)))

    def process_response(self, _request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Earlier versions stored such characters, which could disguise what a manager approves.
        if not response.streaming and response.get("Content-Type", "").startswith("text/html"):
            response.content = drop_controls(response.text)
        return response


def _clean_values(sent: QueryDict) -> QueryDict:
    cleaned = sent.copy()
    for name, values in sent.lists():
        # A password is never shown, and one that was set earlier must keep working.
        if "password" not in name:
            cleaned.setlist(name, [drop_controls(value) for value in values])
    return cleaned
