"""This module holds the history pages, which show who changed what, when and from which value."""

from dataclasses import dataclass
from typing import Any

from django.contrib.admin.views.main import PAGE_VAR
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.db.search import CappedPaginator
from quotepart.core.display import display_label, display_value
from quotepart.core.facts.trail import list_actions

_PER_PAGE = 30


@dataclass(frozen=True)
class Version:
    """A version is one entry of a history page."""

    record: Any
    name: str
    # Each item holds a field's label, its old value and its new value.
    values: list[tuple[str, str, str]]


class HistoryAdmin(PagesAdmin):
    """This admin adds a history page for each object, and one for the whole model."""

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("history/", self.all_history_view, "all_history")]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        history = Button(_("History"), self.url("all_history"), "history")
        return [history, *super().list_buttons(request)]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        return [Button(_("History"), self.url("history", obj.pk), "history")]

    def all_history_view(self, request: HttpRequest) -> HttpResponse:
        """Show the history of the whole model, the only page that still has deleted objects."""
        return self._render_history(request, self.model.history.all())

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        obj = self.get_object(request, object_id)
        if obj is None:
            raise Http404
        return self._render_history(
            request, obj.history.all(), original=obj, trail=list_actions(obj)
        )

    def _render_history(
        self, request: HttpRequest, records: QuerySet, **context: Any
    ) -> HttpResponse:
        links = [field.name for field in records.model.tracked_fields if field.is_relation]
        newest_first = records.prefetch_related("history_user", *links).order_by("-history_id")
        page = CappedPaginator(newest_first, _PER_PAGE).get_page(request.GET.get(PAGE_VAR))
        earlier = self.model.history.filter(
            id=OuterRef("id"), history_id__lt=OuterRef("history_id")
        )
        shown = records.filter(pk__in=[record.pk for record in page])
        before = dict(
            shown.values_list("pk", Subquery(earlier.order_by("-history_id").values("pk")[:1]))
        )
        earlier_records = self.model.history.prefetch_related(*links).in_bulk(
            set(before.values()) - {None}
        )
        versions = [
            self._build_version(record, earlier_records.get(before[record.pk])) for record in page
        ]
        return self.render(
            request, "core/history.html", _("History"), page=page, versions=versions, **context
        )

    def _build_version(self, record: Any, earlier: Any) -> Version:
        old, new = (record, None) if record.history_type == "-" else (earlier, record)
        values = [
            (
                capfirst(display_label(record, field)),
                display_value(old, field) if old else "",
                display_value(new, field) if new else "",
            )
            for field in record.tracked_fields
            if not field.primary_key
            and not (old and new and getattr(old, field.attname) == getattr(new, field.attname))
        ]
        name = self._describe_record(record)
        return Version(record, name, [value for value in values if value[1] or value[2]])

    def _describe_record(self, record: Any) -> str:
        try:
            known = {field.name: getattr(record, field.name) for field in record.tracked_fields}
            return str(self.model(**known))
        except ObjectDoesNotExist:
            return _("(deleted)")
