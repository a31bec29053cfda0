"""This module holds the pages of overdue documents, reminders and formal notices."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.states import with_state
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user, paginate_rows, read_ticked_ids
from quotepart.core.admin.responses import pdf_response
from quotepart.core.display import badge
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.forms import DayField
from quotepart.payments.admin.sending import render_delivery_state
from quotepart.payments.dunning import reminders
from quotepart.payments.models import LateTerms, Reminder
from quotepart.payments.sending.actions import send_one

_LEFT_OUT_SHOWN = 100


@admin.register(Reminder)
class ReminderAdmin(PagesAdmin):
    list_display = ["number", "level", "party", "dated", "amount", "state"]
    list_filter = ["level", ("dated", PeriodFilter)]
    list_select_related = ["party"]
    search_fields = ["number", "party__name"]
    totalled = "amount"
    is_searched = True
    page_template = "payments/reminder.html"
    empty_hint = _("Reminders are written from the page “Overdue”.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Reminder]:
        return (
            super()
            .get_queryset(request)
            .defer("content")
            .annotate(is_replaced=Exists(reminders.find_later_letters(OuterRef("pk"))))
            .prefetch_related("deliveries", "balances")
        )

    @admin.display(description=_("status"))
    def state(self, letter: Any) -> str:
        if not letter.is_unsent:
            return ""
        return badge(_("Replaced"), "plain") if letter.is_replaced else badge(_("To send"), "warn")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("overdue/", self.overdue_view, "overdue"),
            self.route("<int:pk>/pdf/", self.pdf_view, "pdf"),
            self.action("overdue/write/", self.write, "write"),
            self.action("<int:pk>/send/", self.send, "send"),
            self.action("<int:pk>/received/", self.received, "received"),
        ]

    def page_title(self, obj: Reminder) -> str:
        return f"{obj.get_level_display()} {obj}"

    def page_buttons(self, request: HttpRequest, obj: Reminder) -> list[Button]:
        return [Button(_("Open the PDF"), self.url("pdf", obj.pk), "picture_as_pdf", primary=True)]

    def page_context(self, request: HttpRequest, obj: Reminder) -> dict[str, Any]:
        left_out = reminders.find_left_out(timezone.localdate()).filter(reminders=obj)
        return {
            "balances": with_state(obj.balances.select_related("document")),
            "deliveries": [(each, render_delivery_state(each)) for each in obj.deliveries.all()],
            "measure_on": reminders.find_enforcement_day(obj),
            "left": reminders.sum_left_to_pay(obj),
            "left_out": reminders.explain_left_out(list(left_out)),
            "is_under_a_plan": obj.balances.exclude(deferred_until=None).exists(),
            "is_out_of_date": reminders.is_out_of_date(obj),
            "why_not_current": reminders.why_not_current(obj),
            "later_letter": reminders.find_later_letters(obj).first(),
        }

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        letter = self.find(request, pk)
        return pdf_response(bytes(letter.content), f"{letter}.pdf")

    def overdue_view(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        late = reminders.find_overdue(today)
        parties = late.order_by("party__name", "party").values_list("party", flat=True).distinct()
        page = paginate_rows(request, parties)
        letters = Prefetch("reminders", self.get_queryset(request))
        shown = late.filter(party__in=list(page)).defer("document__details", "document__issuer")
        left_out = reminders.find_left_out(today).defer("document__details", "document__issuer")
        return self.render(
            request,
            "payments/overdue.html",
            _("Overdue"),
            page=page,
            arrears=reminders.group_arrears(shown.prefetch_related(letters), today),
            left_out=reminders.explain_left_out(list(left_out[:_LEFT_OUT_SHOWN])),
            more_left_out=max(0, left_out.count() - _LEFT_OUT_SHOWN),
            has_late_terms=LateTerms.objects.exists(),
            buttons=[
                Button(_("Letters written"), self.url("changelist"), "history"),
                Button(
                    _("Late payment terms"),
                    reverse("admin:payments_lateterms_changelist"),
                    "percent",
                ),
            ],
        )

    def write(self, request: HttpRequest) -> Reminder:
        user, is_notice = get_signed_in_user(request), "notice" in request.POST
        if is_notice and not user.is_manager:
            raise PermissionDenied
        level = Reminder.Level.NOTICE if is_notice else Reminder.Level.REMINDER
        write = reminders.write_formal_notice if is_notice else reminders.write_reminder
        return write(next(iter(read_ticked_ids(request, level)), 0), user)

    def send(self, request: HttpRequest, pk: int) -> Any:
        delivery, print_job = send_one(self.find(request, pk), get_signed_in_user(request))
        return print_job or delivery.sent

    def received(self, request: HttpRequest, pk: int) -> Reminder:
        notice = self.find(request, pk)
        try:
            day = DayField().clean(request.POST.get("received_on"))
        except ValidationError as error:
            raise StepRefusedError(error.messages[0]) from error
        reminders.record_receipt(notice, day, get_signed_in_user(request))
        return notice
