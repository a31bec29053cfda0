"""This module holds the list of open documents, and the actions that set them off."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.filters import StateFilter
from quotepart.billing.documents.states import State, render_state, with_state
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.requests import get_signed_in_user, read_ticked_ids
from quotepart.core.text import Text
from quotepart.payments.admin.payouts import PayoutPages
from quotepart.payments.admin.reports import ReportPages
from quotepart.payments.admin.revenue import RevenuePages
from quotepart.payments.matching import actions
from quotepart.payments.models import Balance


class OpenStateFilter(StateFilter):
    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        closed = (State.CANCELLED, State.WRITTEN_OFF, State.PAID)
        return [choice for choice in State.choices if choice[0] not in closed]


@admin.register(Balance)
class BalanceAdmin(PayoutPages, ReportPages, RevenuePages):
    list_display = ["document", "party", "due_on", "outstanding", "status"]
    list_filter = [OpenStateFilter, "document__type", "currency", ("due_on", PeriodFilter)]
    list_select_related = ["document", "party"]
    search_fields = ["document__number", "party__name", "party__reference"]
    totalled = "outstanding"
    empty_hint = _("Every document is settled.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Balance]:
        return with_state(super().get_queryset(request).filter(settled_on=None))

    @admin.display(description=_("status"))
    def status(self, balance: Any) -> str:
        return render_state(balance.state)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(get_object_or_404(Balance, pk=pk))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.action("<int:pk>/set-off/", self.set_off, "set_off"),
            self.action("<int:pk>/undo-set-off/", self.undo_set_off, "undo_set_off"),
        ]

    def set_off(self, request: HttpRequest, pk: int) -> Balance:
        credit = get_object_or_404(Balance, pk=pk)
        debt = get_object_or_404(Balance, pk__in=read_ticked_ids(request, "debt")[:1])
        actions.set_off_credit(credit, debt, get_signed_in_user(request))
        return credit

    def undo_set_off(self, request: HttpRequest, pk: int) -> Balance:
        balance = get_object_or_404(Balance, pk=pk)
        row = get_object_or_404(balance.allocations, pk__in=read_ticked_ids(request, "row")[:1])
        actions.undo_set_off(row, get_signed_in_user(request), request.POST.get("reason", ""))
        return balance
