"""This module holds the list of letters, and the panel from which a fact's letter is written."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.correspondence import writing
from quotepart.contracts.hta.correspondence.occasions import find_occasion
from quotepart.contracts.hta.models import Letter
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import pdf_response
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.roles import Role


@admin.register(Letter)
class LetterAdmin(PagesAdmin):
    list_display = ["number", "type", "contract", "party", "dated", "written_by"]
    list_filter = ["type", ("dated", PeriodFilter)]
    list_select_related = ["contract", "party", "written_by"]
    search_fields = ["contract__reference", "party__name"]
    empty_hint = _(
        "A letter is written from the page of a claim, an outage, an amendment, a suspension "
        "or a termination."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Letter]:
        return super().get_queryset(request).defer("content")

    @admin.display(description=_("number"), ordering="pk")
    def number(self, letter: Letter) -> str:
        return str(letter)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        letter = self.find(request, pk)
        return pdf_response(bytes(letter.content), f"{letter}.pdf")


class LetterPages(FactAdmin):
    """This lets staff write a fact's letter. The fact's page must include `hta/letters.html`."""

    def routes(self) -> list[URLPattern]:
        letter = self.route("<int:pk>/letter/", self.letter_view, "letter", Role.CLERK, ["POST"])
        return [*super().routes(), letter]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | {
            "occasion": find_occasion(obj, timezone.localdate()),
            "letters": Letter.objects.about(obj).select_related("party", "written_by"),
            "typed_remark": request.session.pop(_build_remark_key(obj), ""),
            "max_remark_length": writing.MAX_REMARK_LENGTH,
            "version": obj.stored_version(),
        }

    def letter_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        fact, today = self.find(request, pk), timezone.localdate()
        remark = request.POST.get("remark", "")
        try:
            if party_id := request.POST.get("preview"):
                content = writing.preview_letter(fact, party_id, remark, today)
                return pdf_response(content, "lettre-projet.pdf")
            with approval.lock_if_unchanged(fact, request.POST.get("version", "")) as stored:
                writing.write_letters(stored, remark, today, get_signed_in_user(request))
        except StepRefusedError as error:
            self.message_user(request, str(error), "error")
            request.session[_build_remark_key(fact)] = remark[: 2 * writing.MAX_REMARK_LENGTH]
        else:
            done = _("Written. Print it, and post it by registered mail.")
            self.message_user(request, done, "success")
        return redirect(fact)


def _build_remark_key(fact: Any) -> str:
    """Return the key under which the session keeps a refused letter's paragraph for its form."""
    return f"remark-{fact._meta.label_lower}-{fact.pk}"
