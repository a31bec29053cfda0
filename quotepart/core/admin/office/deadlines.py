"""This module holds the page that lists the deadlines of all apps."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.admin.pages import site
from quotepart.core.admin.requests import paginate_rows
from quotepart.core.facts.deadlines import list_due_deadlines


def _build_context(request: HttpRequest) -> dict[str, Any]:
    today = timezone.localdate()
    page = paginate_rows(request, list_due_deadlines(today))
    return {"deadlines": page, "page": page, "today": today}


menu.TOP.add(_("Deadlines"), "event", "deadlines")
site.add_page("deadlines", _("Deadlines"), "core/deadlines.html", _build_context)
