"""Telling whoever saves a form what it will set off, before it does."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.display import Link

CONFIRMED = "_confirmed"

# Called before a save. What it returns is called after, and lists the consequences.
Foreseer = Callable[[], Callable[[], list[Link]]]
FORESEERS: list[Foreseer] = []


def save_or_ask(pages: PagesAdmin, request: HttpRequest, save: Callable[[], Any]) -> HttpResponse:
    """Saves for real, and takes it back if there is something to say first."""
    with transaction.atomic():
        watchers = [foresee() for foresee in FORESEERS]
        response = save()
        is_saved = response.status_code == 302
        consequences = [each for watch in watchers if is_saved for each in watch()]
        if not consequences:
            return response
        transaction.set_rollback(True)
    list(messages.get_messages(request))  # "Saved." is no longer true
    typed = [(name, value) for name, values in request.POST.lists() for value in values]
    title = _("This change affects what was issued")
    return pages.render(
        request, "core/confirm.html", title, consequences=consequences, typed=typed, messages=[]
    )
