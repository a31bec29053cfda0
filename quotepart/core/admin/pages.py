"""This module holds the base of every admin: a list that leads to read-only pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import label_for_field
from django.contrib.admin.views.main import ERROR_FLAG
from django.contrib.admin.views.main import ChangeList as DjangoChangeList
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import (
    Http404,
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
)
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods
from unfold.admin import ModelAdmin

from quotepart.core.admin.lists import Listing, build_list_export
from quotepart.core.admin.notes import NotePages
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import streamed_response, xlsx_response
from quotepart.core.db.search import CappedPaginator, build_search_filter
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import list_actions
from quotepart.core.output.exports import Export
from quotepart.core.output.spreadsheets import MAX_XLSX_ROWS, stream_csv
from quotepart.core.roles import Role
from quotepart.core.text import Text, is_id, tidy
from quotepart.core.web.site import Site


@dataclass(frozen=True)
class Button:
    label: Text
    url: str
    icon: str
    primary: bool = False


site = cast(Site, admin.site)


class PagesAdmin(ModelAdmin):
    """This admin gives a model a list, an export and a page per object. Forms are separate."""

    actions: Any = None
    list_per_page = 50
    paginator: Any = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    change_list_template: Any = "core/list.html"
    page_template = ""
    # An empty list shows this hint, which tells the reader what to do.
    empty_hint: Text = ""
    # The export adds these columns to those of the list, and leaves these out.
    also_exported: Sequence[str] = ()
    never_exported: Sequence[str] = ()
    # This field is added up under the list, by currency if the model has one.
    totalled = ""
    # Set this to include the list in the global search.
    is_searched = False
    # Set this to give each object's page the card "Notes and files".
    takes_notes = False

    def url(self, name: str, *args: Any) -> str:
        """Return the URL of this model's route of that name."""
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=args)

    def route(
        self,
        pattern: str,
        view: Callable[..., HttpResponseBase],
        name: str,
        role: Role = Role.VIEWER,
        methods: Sequence[str] = ("GET", "HEAD"),
    ) -> URLPattern:
        """Return a route that checks permission and role. Add every view this way."""

        @require_http_methods(list(methods))
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not (self.has_view_permission(request) and get_signed_in_user(request).holds(role)):
                raise PermissionDenied
            if not all(is_id(str(each)) for each in kwargs.values() if isinstance(each, int)):
                raise Http404
            return view(request, **kwargs)

        full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        return path(pattern, self.admin_site.admin_view(guarded), name=full_name)

    def action(
        self,
        pattern: str,
        act: Callable[..., Any],
        name: str,
        role: Role = Role.CLERK,
        done: Text = "",
    ) -> URLPattern:
        """Return a button's route. `act` calls a business action, and may return where to go."""

        def view(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            target = None
            try:
                target = act(request, **kwargs)
                if done:
                    self.message_user(request, done, "success")
            except StepRefusedError as error:
                self.message_user(request, str(error), "error")
            back = request.headers.get("Referer", "")
            is_ours = url_has_allowed_host_and_scheme(back, request.get_host())
            return redirect(target or (back if is_ours else self.url("changelist")))

        return self.route(pattern, view, name, role, ["POST"])

    def routes(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/", self.page_view, "page"),
            self.route("export/", self.export_view, "export"),
            *(NotePages(self).routes() if self.takes_notes else ()),
        ]

    def get_urls(self) -> list[URLPattern]:
        return self.routes() + super().get_urls()

    def render(
        self, request: HttpRequest, template: str, title: object, **context: Any
    ) -> TemplateResponse:
        request.current_app = self.admin_site.name
        # The breadcrumb names the model above an object's page. Any other page stands alone.
        crumbs = {"opts": self.opts} if "original" in context else {"content_title": title}
        shell = {**self.admin_site.each_context(request), **crumbs, "title": title}
        return TemplateResponse(request, template, shell | context)

    def find(self, request: HttpRequest, pk: int) -> Any:
        return get_object_or_404(self.get_queryset(request), pk=pk)

    # The object's page

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        obj = self.find(request, pk)
        context = {
            "original": obj,
            "buttons": self.page_buttons(request, obj),
            "trail": list_actions(obj),
            **self.page_context(request, obj),
        }
        if self.takes_notes:
            context |= NotePages(self).describe_card(request, obj)
            # The card is at the foot of a long page, so the heading says if it holds anything.
            label = _("Notes ({count})").format(count=len(context["notes"]))
            context["buttons"] = [Button(label, "#notes", "sticky_note_2"), *context["buttons"]]
        return self.render(request, self.page_template, self.page_title(obj), **context)

    def page_title(self, obj: Any) -> str:
        return str(obj)

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        return []

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return {}

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if request.method == "GET":
            obj: Model | None = self.get_object(request, object_id)
            if obj is None:
                raise Http404
            if not self.has_change_permission(request, obj):
                return redirect(self.url("page", obj.pk))
        return super().change_view(request, object_id, *args, **kwargs)

    # The list

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[DjangoChangeList]:
        return Listing

    def searched_by(self) -> str:
        """Return the labels of the fields that the list's search box looks in."""
        links = (name.partition("__")[0] for name in self.get_search_fields(HttpRequest()))
        return capfirst(
            ", ".join(dict.fromkeys(str(label_for_field(it, self.model)) for it in links))
        )

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """Allow any list to be filtered by party, because a party's page links to its rows."""
        return lookup.endswith("__party") or super().lookup_allowed(lookup, value, request)

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        text = tidy(search_term)
        if text and (names := self.get_search_fields(request)):
            queryset = queryset.filter(build_search_filter(self.model, names, text[:100]))
        return queryset, False

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        url = f"{self.url('export')}?{request.GET.urlencode()}"
        return [Button(_("Export to Excel"), url, "download")]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if ERROR_FLAG in request.GET:
            cause = _("That filter or page does not exist. Here is the whole list.")
            self.message_user(request, cause, "warning")
        context = {
            "title": capfirst(self.opts.verbose_name_plural),
            "buttons": self.list_buttons(request),
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def get_export(self, request: HttpRequest) -> Export:
        return build_list_export(
            self,
            [
                *(it for it in self.list_display if it not in self.never_exported),
                *self.also_exported,
            ],
        )

    def export_view(self, request: HttpRequest) -> HttpResponseBase:
        try:
            listed = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            return redirect(self.url("changelist"))
        export = self.get_export(request)
        if listed.order_by().values("pk")[MAX_XLSX_ROWS:].exists():
            rows = stream_csv(export.columns, export.rows(listed))
            return streamed_response(rows, f"{export.name}.csv")
        return xlsx_response(export.name, export.columns, export.rows(listed))
