from django.contrib import admin
from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.requests import page_of, signed_in, ticked
from quotepart.core.money import round_to_unit
from quotepart.payments import balances, matching, passing
from quotepart.payments.admin.reports import ReportPages
from quotepart.payments.models import Balance


@admin.register(Balance)
class BalanceAdmin(ReportPages):
    list_display = ["document", "party", "due_on", "outstanding"]
    list_filter = ["document__type", "currency", ("due_on", PeriodFilter)]
    list_select_related = ["document", "party"]
    search_fields = ["document__number", "party__name", "party__reference"]
    totalled = "outstanding"
    empty_hint = _("Every document is settled.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Balance]:
        return super().get_queryset(request).filter(settled_on=None)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(get_object_or_404(Balance, pk=pk))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("held/", self.held_view, "held"),
            self.action("<int:pk>/set-off/", self.set_off, "set_off"),
            self.action("<int:pk>/undo-set-off/", self.undo_set_off, "undo_set_off"),
        ]

    def set_off(self, request: HttpRequest, pk: int) -> Balance:
        credit = get_object_or_404(Balance, pk=pk)
        debt = get_object_or_404(Balance, pk__in=ticked(request, "debt")[:1])
        matching.set_off_by_hand(credit, debt, signed_in(request))
        return credit

    def undo_set_off(self, request: HttpRequest, pk: int) -> Balance:
        balance = get_object_or_404(Balance, pk=pk)
        rows = balance.allocations.filter(
            pk__in=ticked(request, "row"), payment=None, cancels=False
        )
        balances.undo(rows, timezone.localdate(), signed_in(request))
        return balance

    def held_view(self, request: HttpRequest) -> HttpResponse:
        kinds = passing.passing_kinds()
        owed = Balance.objects.open().filter(
            outstanding__lt=0, document__layout__in={kind.layout.code for kind in kinds}
        )
        listed = owed.select_related("document", "party").order_by("party__name", "pk")
        page = page_of(request, listed)
        payable = passing.payables(list(page))
        pending = Charge.objects.pending().filter(kind__in=[kind.code for kind in kinds])
        return self.render(
            request,
            "payments/held.html",
            _("Held for others"),
            page=page,
            rows=[
                (each, -each.outstanding, payable[each.pk], -each.outstanding - payable[each.pk])
                for each in page
            ],
            pending=[
                (currency, count, round_to_unit(-amount, currency))
                for currency, count, amount in pending.values_list("currency").annotate(
                    Count("pk"), Sum("amount")
                )
            ],
        )
