"""Telling whoever saves a form what it will set off, before it does."""

from collections.abc import Callable
from copy import copy
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.facts.change_preview import Consequence, watch
from quotepart.core.models import Fact

_CONFIRMED = "_confirmed"


def save_or_ask(pages: PagesAdmin, request: HttpRequest, save: Callable[[], Any]) -> HttpResponse:
    """Saves for real, and takes it back if there is something to say first."""
    # A file cannot be carried over to a second page.
    if _CONFIRMED in request.POST or request.FILES:
        return save()
    with transaction.atomic():
        watcher = watch()
        response = save()
        consequences = watcher() if response.status_code == 302 else []
        if not consequences:
            return response
        transaction.set_rollback(True)
    list(messages.get_messages(request))  # "Saved." is no longer true
    typed = [(name, value) for name, values in request.POST.lists() for value in values]
    title = _("This change affects what was issued")
    return pages.render(
        request, "core/confirm.html", title, consequences=consequences, typed=typed, messages=[]
    )


def if_deleted(fact: Fact) -> list[Consequence]:
    with transaction.atomic():
        watcher = watch()
        copy(fact).delete()
        consequences = watcher()
        transaction.set_rollback(True)
    return consequences
