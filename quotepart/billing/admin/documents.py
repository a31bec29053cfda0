from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import ledger_state
from quotepart.billing.documents.drafts import Drafter, draft_keys
from quotepart.billing.documents.files import read_intact
from quotepart.billing.documents.rendering import render_document
from quotepart.billing.exports import DOCUMENTS
from quotepart.billing.models import Document, Scope
from quotepart.billing.tasks import issue_reviewed
from quotepart.core.admin.columns import money_column, value_column
from quotepart.core.admin.pages import Button, PagesAdmin, pdf_response, signed_in
from quotepart.core.jobs.queue import enqueue
from quotepart.core.roles import Role

_DRAFTS_PER_PAGE = 100


@admin.register(Document)
class DocumentAdmin(PagesAdmin):
    list_display = [
        "number",
        value_column(Document, "issued_on"),
        "party",
        "title",
        money_column("total", _("total")),
        "download",
    ]
    list_filter = ["type", "currency"]
    list_select_related = ["party"]
    search_fields = ["number", "party__name", "party__reference"]
    page_template = "billing/document.html"
    export = DOCUMENTS
    empty_hint = _("Nothing is issued yet. Drafts wait for a manager under “To issue”.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Document]:
        return super().get_queryset(request).prefetch_related("files")

    @admin.display(description="PDF")
    def download(self, document: Document) -> str:
        return render_to_string("billing/parts/pdf_link.html", {"document": document})

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/pdf/", self.pdf_view, "pdf"),
            self.route("drafts/", self.drafts_view, "drafts"),
            self.route("drafts/issue/", self.issue_view, "issue", Role.MANAGER, ["POST"]),
            self.route("drafts/<str:key>/pdf/", self.preview_view, "preview"),
        ]

    def page_title(self, obj: Document) -> str:
        return f"{obj.get_type_display()} {obj.number}"

    def page_buttons(self, request: HttpRequest, obj: Document) -> list[Button]:
        download = Button(_("Download the PDF"), self.url("pdf", obj.pk), "download", primary=True)
        return [download] if obj.pdf else []

    def page_context(self, request: HttpRequest, obj: Document) -> dict[str, Any]:
        documents = Document.objects.order_by("pk").distinct()
        return {
            "lines": obj.lines.all(),
            "corrects": documents.filter(number__in=obj.lines.values("corrected_number")),
            "corrected_by": documents.filter(lines__charges__corrects__line__document=obj),
        }

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = self.find(request, pk)
        if document.pdf is None:
            raise Http404
        content = read_intact(document.pdf)
        if content is None:
            cause = _("{path} is missing or is not the file that was issued.")
            self.message_user(request, cause.format(path=document.pdf.path), "error")
            return redirect(document)
        return pdf_response(content, f"{document.number}.pdf", download=True)

    def drafts_view(self, request: HttpRequest) -> HttpResponse:
        state = ledger_state(Scope.objects.all())
        page = Paginator(draft_keys(), _DRAFTS_PER_PAGE).get_page(request.GET.get("page"))
        drafts = list(Drafter().drafts(list(page)))
        return self.render(
            request, "billing/drafts.html", _("To issue"), page=page, drafts=drafts, **state
        )

    def preview_view(self, request: HttpRequest, key: str) -> HttpResponse:
        known = {str(known): known for known in draft_keys()}
        draft = Drafter().draft(known[key]) if key in known else None
        if draft is None:
            self.message_user(request, _("This draft is gone: it was issued, or is no longer due."))
            return redirect(self.url("drafts"))
        return pdf_response(render_document(draft.document, draft.lines), "projet.pdf")

    def issue_view(self, request: HttpRequest) -> HttpResponse:
        ticked = dict(value.partition("@")[::2] for value in request.POST.getlist("draft"))
        drafts = {str(key): ticked[str(key)] for key in draft_keys() if str(key) in ticked}
        if not drafts:
            self.message_user(
                request, _("Tick at least one draft that is still to issue."), "warning"
            )
            return redirect(self.url("drafts"))
        return redirect(enqueue(issue_reviewed, signed_in(request), drafts=drafts))
