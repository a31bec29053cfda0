"""This module reads the user, the ticked rows and the page number from an HTTP request."""

from typing import Any, cast

from django.contrib.admin.views.main import PAGE_VAR
from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from quotepart.core.models import User
from quotepart.core.text import is_id


def get_signed_in_user(request: HttpRequest) -> User:
    return cast(User, request.user)


def read_ticked_ids(request: HttpRequest, name: str) -> list[int]:
    """Return the ids that a form's checkboxes of that name sent."""
    return [int(each) for each in request.POST.getlist(name) if is_id(each)]


def paginate_rows(request: HttpRequest, rows: Any, size: int = 100) -> Page:
    """Return the page of rows that the request asks for, for `core/parts/pages.html`."""
    return Paginator(rows, size).get_page(request.GET.get(PAGE_VAR))
