"""This module holds the pages of what is to be sent, and of what was sent."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user, read_ticked_ids
from quotepart.core.display import badge
from quotepart.core.text import in_readers_language
from quotepart.payments.models import Delivery
from quotepart.payments.sending import actions, deliveries
from quotepart.payments.sending.jobs import find_stopped_run

Status = Delivery.Status
_SHOWN = 500
_TONES = {Status.SENT: "good", Status.PRINTED: "good", Status.FAILED: "bad", Status.QUEUED: "busy"}


def render_delivery_state(delivery: Delivery) -> str:
    tone = _TONES.get(Status(delivery.status), "plain")
    state = badge(delivery.get_status_display(), tone)
    return format_html('{} <span class="qp-quiet">{}</span>', state, delivery.error)


def _build_server_context() -> dict[str, Any]:
    job = find_stopped_run()
    failures = (line["text"] for line in (job.outcome if job else ()) if line["failed"])
    return {
        "has_no_server": not deliveries.has_server(),
        "stopped_run": " ".join(map(in_readers_language, failures)),
    }


@admin.register(Delivery)
class DeliveryAdmin(PagesAdmin):
    list_display = ["number", "addressee", "email", "state", "attempts", "changed_at"]
    list_filter = ["status", ("changed_at", PeriodFilter)]
    list_select_related = ["document", "reminder", "addressee"]
    search_fields = ["document__number", "reminder__number", "addressee__name"]
    list_before_template = "payments/parts/outbox.html"
    empty_hint = _("Nothing has been sent yet.")

    @admin.display(description=_("number"))
    def number(self, delivery: Delivery) -> str:
        return str(delivery)

    @admin.display(description=_("status"), ordering="status")
    def state(self, delivery: Delivery) -> str:
        return render_delivery_state(delivery)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(self.find(request, pk))

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        unsent = Button(_("To send"), self.url("unsent"), "send", primary=True)
        return [*super().list_buttons(request), unsent]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        context = _build_server_context()
        context["is_live"] = (
            not context["stopped_run"] and deliveries.find_due_deliveries().exists()
        )
        return super().changelist_view(request, context)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("unsent/", self.unsent_view, "unsent"),
            self.action("unsent/send/", self.send, "send"),
            self.action("again/<int:pk>/", self.send_again, "again"),
            self.action("retry/", self.retry, "retry"),
        ]

    def unsent_view(self, request: HttpRequest) -> HttpResponse:
        documents = list(deliveries.find_unsent_documents().defer("details", "issuer")[:_SHOWN])
        addressees = deliveries.addressees_of(documents)
        return self.render(
            request,
            "payments/unsent.html",
            _("Sending"),
            rows=[(it, addressees[it], deliveries.takes_email(addressees[it])) for it in documents],
            more=deliveries.find_unsent_documents().count() - len(documents),
            failed=Delivery.objects.filter(status=Status.FAILED).count(),
            reminders=deliveries.find_unsent_reminders().select_related("addressee")[:_SHOWN],
            **_build_server_context(),
            buttons=[Button(_("What was sent"), self.url("changelist"), "history")],
        )

    def send(self, request: HttpRequest) -> Any:
        ids, by_hand = read_ticked_ids(request, "document"), "by_hand" in request.POST
        print_job = actions.send_documents(ids, get_signed_in_user(request), by_hand=by_hand)
        return print_job or self.url("changelist")

    def send_again(self, request: HttpRequest, pk: int) -> Any:
        document = get_object_or_404(Document, pk=pk)
        _delivery, print_job = actions.send_one(document, get_signed_in_user(request))
        return print_job or document

    def retry(self, request: HttpRequest) -> str:
        actions.retry_failed_deliveries(get_signed_in_user(request))
        return self.url("changelist")
