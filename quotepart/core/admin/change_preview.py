"""This module shows which issued documents a change would correct, before it is saved."""

from collections.abc import Callable
from copy import copy
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.facts.change_preview import Consequence, start_change_preview
from quotepart.core.models import Fact

_CONFIRMED = "_confirmed"


def save_or_ask(pages: PagesAdmin, request: HttpRequest, save: Callable[[], Any]) -> HttpResponse:
    """Call `save`, but roll it back and ask for confirmation if it affects issued documents."""
    # A form with a file is saved at once, because the confirmation page could not resend the file.
    if _CONFIRMED in request.POST or request.FILES:
        return save()
    with transaction.atomic():
        list_consequences = start_change_preview()
        response = save()
        consequences = list_consequences() if response.status_code == 302 else []
        if not consequences:
            return response
        transaction.set_rollback(True)
    list(messages.get_messages(request))  # discard "Saved.", which is no longer true
    typed = [(name, value) for name, values in request.POST.lists() for value in values]
    title = _("This change affects what was issued")
    return pages.render(
        request, "core/confirm.html", title, consequences=consequences, typed=typed, messages=[]
    )


def preview_deletion(fact: Fact) -> list[Consequence]:
    """Return the consequences of deleting the fact, found by a deletion that is rolled back."""
    with transaction.atomic():
        list_consequences = start_change_preview()
        copy(fact).delete()
        consequences = list_consequences()
        transaction.set_rollback(True)
    return consequences
