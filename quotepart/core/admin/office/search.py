"""This module holds the global search, which looks in every list that sets `is_searched`."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import site
from quotepart.core.text import tidy

_ROWS_PER_LIST = 8


def search_view(request: HttpRequest) -> HttpResponse:
    """Show the matches in each list, or redirect to the match if there is only one."""
    text, groups = tidy(request.GET.get("q", ""))[:100], list[dict[str, Any]]()
    lists: list[Any] = list(site._registry.values()) if text else []
    for pages in (each for each in lists if each.is_searched and each.has_view_permission(request)):
        matches, _has_duplicates = pages.get_search_results(
            request, pages.model.objects.all(), text
        )
        rows = list(matches[: _ROWS_PER_LIST + 1])
        if rows:
            more = (
                len(rows) > _ROWS_PER_LIST and f"{pages.url('changelist')}?{urlencode({'q': text})}"
            )
            groups.append(
                {
                    "title": pages.opts.verbose_name_plural,
                    "rows": rows[:_ROWS_PER_LIST],
                    "more": more,
                }
            )
    found = [row for group in groups for row in group["rows"]]
    # A document's number means that document, and not the payments that quote it.
    numbered = [row for row in found if getattr(row, "number", None) == text.upper()]
    if len(candidates := numbered or found) == 1:
        return redirect(candidates[0])
    context = {"title": _("Search"), "content_title": _("Search"), "query": text, "groups": groups}
    return TemplateResponse(request, "core/search.html", site.each_context(request) | context)
