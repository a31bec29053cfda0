"""This module holds the pages on which a manager reads and decides edit requests."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.change_preview import save_or_ask
from quotepart.core.admin.fact_form import REDISPLAY_KEY
from quotepart.core.admin.office.inbox import approve_ticked
from quotepart.core.models import EditRequest
from quotepart.core.roles import Role


@admin.register(EditRequest)
class EditRequestAdmin(ProposalAdmin):
    list_display = ["number", "operation", "model", "subject", "author", "state"]
    list_filter = ["approval", "operation"]
    list_select_related = ["author"]
    search_fields = ["subject"]
    fields = ["operation", "model", "subject"]
    page_template = "core/edit_request.html"
    consequence = _("Nothing changes until it is approved.")
    empty_hint = _("A new IBAN, or an edit of a billed contract, waits here for a manager.")

    @admin.display(description=_("number"), ordering="pk")
    def number(self, obj: EditRequest) -> str:
        return str(obj)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("approve/", self.approve_view, "approve_ticked", Role.MANAGER, ["POST"]),
        ]

    def approve_view(self, request: HttpRequest) -> HttpResponse:
        if REDISPLAY_KEY in request.POST:
            return redirect("admin:approvals")
        return save_or_ask(self, request, partial(approve_ticked, request))

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        context = super().page_context(request, obj) | {"changes": obj.list_changes()}
        if "iban" in obj.new_values:
            advice = _("Check this IBAN with its holder, by a channel that you already know.")
            context["consequence"] = advice
        return context
