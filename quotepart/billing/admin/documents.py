"""This module holds the list of issued documents, a document's page and its downloads."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import Count, Max, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.duplicates import DuplicatePages
from quotepart.billing.admin.filters import ActivityFilter, StateFilter
from quotepart.billing.admin.panels import (
    DOCUMENT_ACTIONS,
    DOCUMENT_PANELS,
    list_action_buttons,
    render_panels,
)
from quotepart.billing.admin.runs import RunPages
from quotepart.billing.documents.output.files import is_intact
from quotepart.billing.documents.states import render_state, with_state
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Document, DocumentFile
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button


@admin.register(Document)
class DocumentAdmin(DuplicatePages, RunPages):
    list_display = ["number", "issued_on", "party", "title", "total", "status", "download"]
    list_filter = [StateFilter, ActivityFilter, "type", "currency", ("issued_on", PeriodFilter)]
    list_select_related = ["party"]
    search_fields = ["number", "party__name", "party__reference"]
    page_template = "billing/document.html"
    also_exported = ["type", "payable_on", "net", "tax"]
    never_exported = ["download"]
    totalled = "total"
    is_searched = True
    takes_notes = True
    empty_hint = _("Nothing is issued yet. Drafts wait for a manager under “Billing run”.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Document]:
        return with_state(super().get_queryset(request).prefetch_related("files").defer("details"))

    @admin.display(description=_("status"))
    def status(self, document: Any) -> str:
        return render_state(document.state)

    @admin.display(description=_("Files"))
    def download(self, document: Document) -> str:
        return render_to_string("billing/parts/pdf_link.html", {"document": document})

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            *(
                self.route(f"<int:pk>/{role}/", partial(self.file_view, role=role), role)
                for role in (DocumentFile.PDF, DocumentFile.ANNEX)
            ),
        ]

    def page_title(self, obj: Document) -> str:
        return f"{obj.get_type_display()} {obj.number}"

    def page_buttons(self, request: HttpRequest, obj: Document) -> list[Button]:
        annex = Button(_("Download the annex"), self.url("annex", obj.pk), "table")
        pdf = Button(_("Download the PDF"), self.url("pdf", obj.pk), "download", primary=True)
        return [button for button, file in ((annex, obj.annex), (pdf, obj.pdf)) if file]

    def page_context(self, request: HttpRequest, obj: Document) -> dict[str, Any]:
        documents = Document.objects.filter(cancels=None).order_by("pk").distinct()
        corrected = documents.filter(lines__charges__corrections__line__document=obj)
        return {
            "actions": list_action_buttons(DOCUMENT_ACTIONS, obj, request),
            "panels": render_panels(DOCUMENT_PANELS, obj, request),
            "lines": obj.lines.annotate(
                charge_count=Count("charges"), charge_id=Max("charges")
            ).order_by("position"),
            "subtotals": [each for each in read_subtotals(obj) if each.tax.percent is not None],
            "corrects": [] if obj.cancels_id else corrected,
            "corrected_by": documents.filter(lines__charges__corrects__line__document=obj),
        }

    def file_view(self, request: HttpRequest, pk: int, role: str) -> HttpResponseBase:
        document = self.find(request, pk)
        file = document.file(role)
        if file is None:
            raise Http404
        if not is_intact(file):
            cause = _("{path} is missing or is not the file that was issued.")
            self.message_user(request, cause.format(path=file.path), "error")
            return redirect(document)
        return FileResponse(file.location.open("rb"), as_attachment=True)
