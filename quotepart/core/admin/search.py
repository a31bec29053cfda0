"""One search, over every list that asks to be in it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import site
from quotepart.core.searching import found_by
from quotepart.core.text import tidy_typed

_SHOWN = 8


def search_view(request: HttpRequest) -> HttpResponse:
    text, groups = tidy_typed(request.GET.get("q", ""))[:100], list[dict[str, Any]]()
    lists: list[Any] = list(site._registry.values()) if text else []
    for pages in (each for each in lists if each.is_searched and each.has_view_permission(request)):
        names = pages.get_search_fields(request)
        rows = list(
            pages.model._default_manager.filter(found_by(pages.model, names, text))[: _SHOWN + 1]
        )
        if rows:
            more = len(rows) > _SHOWN and f"{pages.url('changelist')}?{urlencode({'q': text})}"
            groups.append(
                {"title": pages.opts.verbose_name_plural, "rows": rows[:_SHOWN], "more": more}
            )
    if len(groups) == 1 and len(groups[0]["rows"]) == 1:
        return redirect(groups[0]["rows"][0])
    context = {"title": _("Search"), "content_title": _("Search"), "query": text, "groups": groups}
    return TemplateResponse(request, "core/search.html", site.each_context(request) | context)
