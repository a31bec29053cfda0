"""This module holds the pages on which staff make SEPA files and follow their orders."""

from io import BytesIO
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user, read_ticked_ids
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.roles import Role
from quotepart.payments.models import Order, SepaFile
from quotepart.payments.sepa import orders, sepa_files


@admin.register(SepaFile)
class SepaFileAdmin(PagesAdmin):
    list_display = ["name", "type", "made_on", "total", "made_by"]
    list_filter = ["type", ("made_on", PeriodFilter)]
    list_select_related = ["made_by"]
    page_template = "payments/sepa_file.html"
    empty_hint = _("No file has been made yet.")

    @admin.display(description=_("number"))
    def name(self, file: SepaFile) -> str:
        return str(file)

    def get_queryset(self, request: HttpRequest) -> QuerySet[SepaFile]:
        return super().get_queryset(request).defer("content")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("prepare/", self.prepare_view, "prepare"),
            self.route("<int:pk>/xml/", self.xml_view, "xml"),
            self.action("prepare/make/", self.make, "make", Role.MANAGER),
            self.action("<int:pk>/confirm/", self.confirm, "confirm", done=_("Saved.")),
            self.action("<int:pk>/reject/", self.reject, "reject", Role.MANAGER, _("Saved.")),
            self.action("<int:pk>/cancel/", self.cancel, "cancel", Role.MANAGER),
        ]

    def page_title(self, obj: SepaFile) -> str:
        return f"{obj.get_type_display()} {obj}"

    def page_buttons(self, request: HttpRequest, obj: SepaFile) -> list[Button]:
        if obj.is_cancelled:
            return []
        is_new = not obj.orders.exclude(status=Order.Status.OPEN).exists()
        return [Button(_("Download for the bank"), self.url("xml", obj.pk), "download", is_new)]

    def page_context(self, request: HttpRequest, obj: SepaFile) -> dict[str, Any]:
        listed = list(obj.orders.select_related("balance__document", "payment"))
        is_open = [order.status == Order.Status.OPEN for order in listed]
        return {
            "orders": listed,
            "has_open": any(is_open),
            "is_untouched": all(is_open),
            "has_due": any(
                it.status == Order.Status.OPEN and it.day <= timezone.localdate() for it in listed
            ),
        }

    def prepare_view(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        unsettled = Order.objects.filter(status=Order.Status.REJECTED, balance__settled_on=None)
        rejected = set(unsettled.values_list("balance", flat=True))
        # A manager's total is that of the ticks, and what was rejected before starts unticked.
        unticked = rejected if get_signed_in_user(request).is_manager else set()
        sections = []
        for kind in SepaFile.Type:
            listed = sepa_files.list_proposals(kind, today)
            ready = [each for each in listed if not each.obstacle]
            sizes = (each.size for each in ready if each.balance.pk not in unticked)
            total = Money.total(sizes, SepaFile.currency)
            sections.append((kind, listed, bool(ready), total))
        return self.render(
            request,
            "payments/sepa.html",
            _("SEPA files"),
            sections=sections,
            rejected=rejected,
            buttons=[Button(_("Files made"), self.url("changelist"), "history")],
        )

    def xml_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        file = self.find(request, pk)
        if file.is_cancelled:
            cause = _("This file is cancelled. It must not go to the bank.")
            self.message_user(request, cause, "error")
            return redirect(file)
        return FileResponse(BytesIO(file.content), as_attachment=True, filename=f"{file}.xml")

    def make(self, request: HttpRequest) -> SepaFile:
        is_debit = request.POST.get("type") == SepaFile.Type.DEBIT
        kind = SepaFile.Type.DEBIT if is_debit else SepaFile.Type.TRANSFER
        return sepa_files.make_file(
            kind, request.POST.getlist("order"), timezone.localdate(), get_signed_in_user(request)
        )

    def confirm(self, request: HttpRequest, pk: int) -> SepaFile:
        orders.confirm_file(
            file := self.find(request, pk), timezone.localdate(), get_signed_in_user(request)
        )
        return file

    def reject(self, request: HttpRequest, pk: int) -> SepaFile:
        file = self.find(request, pk)
        chosen = file.orders.filter(pk__in=read_ticked_ids(request, "order"))
        if not chosen:
            raise StepRefusedError(_("Choose the order that the bank rejected."))
        reason = request.POST.get("reason", "")
        for order in chosen:
            orders.reject_order(order, timezone.localdate(), get_signed_in_user(request), reason)
        return file

    def cancel(self, request: HttpRequest, pk: int) -> SepaFile:
        file = self.find(request, pk)
        orders.cancel_file(file, get_signed_in_user(request), request.POST.get("reason", ""))
        return file
