"""This module adds the button "Duplicate" to a document's page, and the download behind it."""

from collections.abc import Iterator

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import pgettext

from quotepart.billing.admin.panels import DOCUMENT_ACTIONS
from quotepart.billing.documents.output.duplicates import make_duplicate
from quotepart.billing.models import Document
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.responses import pdf_response
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import User


class DuplicatePages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        duplicate = self.route("<int:pk>/duplicate/", self.duplicate_view, "duplicate")
        return [*super().routes(), duplicate]

    def duplicate_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = self.find(request, pk)
        try:
            content = make_duplicate(document)
        except StepRefusedError as error:
            self.message_user(request, str(error), "error")
            return redirect(document)
        return pdf_response(content, f"{document.number}-duplicata.pdf", download=True)


def _offer_duplicate(document: Document, _user: User) -> Iterator[Button]:
    if document.pdf:
        url = reverse("admin:billing_document_duplicate", args=[document.pk])
        yield Button(pgettext("copy of a document", "Duplicate"), url, "content_copy")


DOCUMENT_ACTIONS.append(_offer_duplicate)
