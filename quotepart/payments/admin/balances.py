from decimal import Decimal
from typing import NamedTuple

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
from quotepart.core.money import ZERO, round_to_unit
from quotepart.payments import balances, matching, passing
from quotepart.payments.admin.reports import ReportPages
from quotepart.payments.models import Balance, Order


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
        pending = Charge.objects.pending().filter(kind__in=[kind.code for kind in kinds])
        rows = _held_rows(list(page))
        return self.render(
            request,
            "payments/held.html",
            _("Held for others"),
            page=page,
            rows=rows,
            has_payable=any(row.payable for row in rows),
            pending=[
                (currency, count, round_to_unit(-amount, currency))
                for currency, count, amount in pending.values_list("currency").annotate(
                    Count("pk"), Sum("amount")
                )
            ],
        )


class _Held(NamedTuple):
    balance: Balance
    owed: Decimal
    payable: Decimal
    uncollected: Decimal
    at_the_bank: Order | None
    awaits_correction: bool


def _held_rows(listed: list[Balance]) -> list[_Held]:
    collected = passing.payables(listed)
    open_orders = Order.objects.filter(balance__in=listed, status=Order.Status.OPEN)
    orders = {it.balance_id: it for it in open_orders.select_related("file").defer("file__content")}
    corrected = "corrects__line__document"
    pending = Charge.objects.pending().filter(**{f"{corrected}__in": [it.pk for it in listed]})
    awaiting = set(pending.values_list(corrected, flat=True))
    return [
        _Held(
            it,
            -it.outstanding,
            max(ZERO, collected[it.pk] + (orders[it.pk].amount if it.pk in orders else ZERO)),
            -it.outstanding - collected[it.pk],
            orders.get(it.pk),
            it.pk in awaiting,
        )
        for it in listed
    ]
