"""The admin shell: every list leads to a page that reads, and forms come second."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from tempfile import TemporaryFile
from typing import Any, cast

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ChangeList as DjangoChangeList
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model, QuerySet, Sum
from django.http import (
    FileResponse,
    Http404,
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    StreamingHttpResponse,
)
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods
from unfold.admin import ModelAdmin
from unfold.views import ChangeList

from quotepart.core.approval import StepRefusedError
from quotepart.core.exports import MAX_XLSX_ROWS, Export, Value, stream_csv, write_xlsx
from quotepart.core.locks import lock_until_commit
from quotepart.core.models import User
from quotepart.core.money import round_to_unit
from quotepart.core.roles import Role
from quotepart.core.searching import MAX_COUNTED, CappedPaginator, found_by
from quotepart.core.site import Site
from quotepart.core.text import Text, tidy_typed


@dataclass(frozen=True)
class Button:
    label: Text
    url: str
    icon: str
    primary: bool = False


site = cast(Site, admin.site)


def signed_in(request: HttpRequest) -> User:
    return cast(User, request.user)


def ticked(request: HttpRequest, name: str) -> list[int]:
    """The ids that a form's checkboxes sent."""
    return [int(each) for each in request.POST.getlist(name) if re.fullmatch(r"[0-9]{1,15}", each)]


def pdf_response(content: bytes, file_name: str, *, download: bool = False) -> HttpResponse:
    disposition = content_disposition_header(download, file_name)
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def streamed_response(content: Iterable[str], file_name: str) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, file_name)}
    return StreamingHttpResponse(content, "text/plain; charset=utf-8", headers=headers)


def xlsx_response(
    name: str, columns: Sequence[Text], rows: Iterable[Sequence[Value]]
) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_xlsx([str(column) for column in columns], rows, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.xlsx")


class _ListOfPages(ChangeList):
    def url_for_result(self, result: Any) -> str:
        return result.get_absolute_url()

    @property
    def is_capped(self) -> bool:
        return self.result_count >= MAX_COUNTED

    def totals(self) -> list[tuple[str, Decimal]]:
        if not self.model_admin.totalled or self.is_capped:
            return []
        sums = self.queryset.values_list("currency").annotate(Sum(self.model_admin.totalled))
        return [(code, round_to_unit(total, code)) for code, total in sums.order_by("currency")]


class PagesAdmin(ModelAdmin):
    actions: Any = None
    list_per_page = 50
    paginator: Any = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    change_list_template: Any = "core/list.html"
    page_template = ""
    # What an empty list tells its reader to do.
    empty_hint: Text = ""
    export: Export | None = None
    # A sum of money to add up under the list, by currency.
    totalled = ""
    # Whether the one search box looks here.
    is_searched = False

    def url(self, name: str, *args: Any) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=args)

    def route(
        self,
        pattern: str,
        view: Callable[..., HttpResponseBase],
        name: str,
        role: Role = Role.VIEWER,
        methods: Sequence[str] = ("GET", "HEAD"),
    ) -> URLPattern:
        """The one way to add a view, so that none goes without its permission check."""

        @require_http_methods(list(methods))
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not (self.has_view_permission(request) and signed_in(request).holds(role)):
                raise PermissionDenied
            return view(request, **kwargs)

        full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        return path(pattern, self.admin_site.admin_view(guarded), name=full_name)

    def action(
        self, pattern: str, act: Callable[..., Any], name: str, role: Role = Role.CLERK
    ) -> URLPattern:
        """A button. `act` returns where to go next, and changes nothing if it refuses."""

        def view(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            target = None
            try:
                with transaction.atomic():
                    lock_until_commit(self.opts.app_label)
                    target = act(request, **kwargs)
            except StepRefusedError as error:
                self.message_user(request, str(error), "error")
            back = request.headers.get("Referer", "")
            is_ours = url_has_allowed_host_and_scheme(back, request.get_host())
            return redirect(target or (back if is_ours else self.url("changelist")))

        return self.route(pattern, view, name, role, ["POST"])

    def routes(self) -> list[URLPattern]:
        routes = [self.route("<int:pk>/", self.page_view, "page")]
        if self.export:
            routes.append(self.route("export/", self.export_view, "export"))
        return routes

    def get_urls(self) -> list[URLPattern]:
        return self.routes() + super().get_urls()

    def render(
        self, request: HttpRequest, template: str, title: object, **context: Any
    ) -> TemplateResponse:
        request.current_app = self.admin_site.name
        shell = {**self.admin_site.each_context(request), "opts": self.opts, "title": title}
        return TemplateResponse(request, template, shell | context)

    def find(self, request: HttpRequest, pk: int) -> Any:
        return get_object_or_404(self.get_queryset(request), pk=pk)

    # The object's page

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        obj = self.find(request, pk)
        return self.render(
            request,
            self.page_template,
            self.page_title(obj),
            original=obj,
            buttons=self.page_buttons(request, obj),
            **self.page_context(request, obj),
        )

    def page_title(self, obj: Any) -> str:
        return str(obj)

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        return []

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return {}

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if request.method == "GET" and not self.has_change_permission(request):
            obj: Model | None = self.get_object(request, object_id)
            if obj is None:
                raise Http404
            return redirect(self.url("page", obj.pk))
        return super().change_view(request, object_id, *args, **kwargs)

    # The list

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[DjangoChangeList]:
        return _ListOfPages

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        text = tidy_typed(search_term)
        if text and (names := self.get_search_fields(request)):
            queryset = queryset.filter(found_by(self.model, names, text[:100]))
        return queryset, False

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        if not self.export:
            return []
        url = f"{self.url('export')}?{request.GET.urlencode()}"
        return [Button(_("Export to Excel"), url, "download")]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        context = {
            "title": capfirst(self.opts.verbose_name_plural),
            "buttons": self.list_buttons(request),
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def export_view(self, request: HttpRequest) -> HttpResponseBase:
        assert self.export
        try:
            listed = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            return redirect(self.url("changelist"))
        if listed.order_by().values("pk")[MAX_XLSX_ROWS:].exists():
            rows = stream_csv(self.export.columns, self.export.rows(listed))
            return streamed_response(rows, f"{self.export.name}.csv")
        return xlsx_response(self.export.name, self.export.columns, self.export.rows(listed))
