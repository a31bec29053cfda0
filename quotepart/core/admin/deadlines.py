from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.admin.pages import site
from quotepart.core.deadlines import falling_due

_PER_PAGE = 100


def _deadlines(request: HttpRequest) -> dict[str, Any]:
    today = timezone.localdate()
    page = Paginator(falling_due(today), _PER_PAGE).get_page(request.GET.get("page"))
    return {"deadlines": page, "today": today}


menu.TOP.add(_("Deadlines"), "event", "deadlines")
site.add_page("deadlines", _("Deadlines"), "core/deadlines.html", _deadlines)
