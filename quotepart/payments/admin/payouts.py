"""This module holds the pages that show money held for others, and that pay it out."""

from typing import Any, NamedTuple

from django import forms
from django.contrib import admin
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge, Line
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user, paginate_rows
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.approval import may_act_alone
from quotepart.core.forms import PlainForm
from quotepart.core.roles import Role
from quotepart.payments.models import Balance, Order, Payout, SepaFile
from quotepart.payments.payouts import funding, paying_out
from quotepart.payments.payouts.available import Payable, Payables


class PayoutForm(PlainForm, forms.ModelForm):
    class Meta:
        model = Payout
        fields = ["amount", "paid_on", "reference"]


@admin.register(Payout)
class PayoutAdmin(ProposalAdmin):
    list_display = ["number", "balance", "amount", "paid_on", "author", "state"]
    list_filter = ["approval"]
    list_select_related = ["balance__document", "author"]
    fields = ["balance", "amount", "paid_on", "reference"]
    consequence = _("Approving records this payment to the party.")
    empty_hint = _("Money is paid out from the page “Held for others”, or from a credit note.")

    @admin.display(description=_("number"), ordering="pk")
    def number(self, payout: Payout) -> str:
        return str(payout)

    def page_title(self, obj: Any) -> str:
        return str(_("Payout {number} to {party}")).format(number=obj, party=obj.party)

    def summary_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        return [*self.fields, "payment"]


class PayoutPages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("held/", self.held_view, "held"),
            self.route(
                "<int:pk>/pay-out/", self.pay_out_view, "pay_out", Role.CLERK, ["GET", "POST"]
            ),
        ]

    def held_view(self, request: HttpRequest) -> HttpResponse:
        pooled = Line.objects.filter(kind__in=funding.map_pool_readers()).values("document")
        owed = Balance.objects.open().filter(outstanding__lt=0, pk__in=pooled)
        page = paginate_rows(
            request, owed.select_related("document", "party").order_by("party__name", "pk")
        )
        rows = _build_rows(list(page))
        pending = Charge.objects.pending().filter(
            kind__in=[it.code for it in funding.list_pass_through_kinds()]
        )
        sums = pending.values_list("currency").annotate(Count("pk"), whole=ExactSum("amount"))
        return self.render(
            request,
            "payments/held.html",
            _("Held for others"),
            page=page,
            rows=rows,
            has_transfers=any(
                row.payable.amount and row.balance.currency == SepaFile.currency for row in rows
            ),
            pending=[(code, count, Money.rounded(-amount, code)) for code, count, amount in sums],
            buttons=[Button(_("Payouts"), reverse("admin:payments_payout_changelist"), "history")],
        )

    def pay_out_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        balance, user = get_object_or_404(Balance, pk=pk), get_signed_in_user(request)
        payables = Payables()
        payable = payables.of(balance)
        form = PayoutForm(
            request.POST if request.method == "POST" else None,
            instance=Payout(balance=balance, currency=balance.currency),
            initial={"amount": payable.amount, "paid_on": timezone.localdate()},
        )
        if form.is_valid():
            try:
                paying_out.request_payout(form.instance, user)
                return redirect(form.instance)
            except StepRefusedError as error:
                form.add_error(None, str(error))
        debts = balance.party.balances.filter(currency=balance.currency, outstanding__gt=0)
        return self.render(
            request,
            "payments/pay_out.html",
            _("Pay out {number}").format(number=balance),
            form=form,
            balance=balance,
            payable=payable,
            uncollected=payables.withheld(balance),
            debts=Money.total((each.outstanding for each in debts), balance.currency),
            obstacle=None if form.is_bound else paying_out.find_obstacle(balance, payable.amount),
            action=_("Pay out") if may_act_alone(user) else _("Submit for approval"),
        )


class _Row(NamedTuple):
    balance: Balance
    owed: Money
    payable: Payable
    uncollected: Money
    at_the_bank: Order | None
    waiting_payout: Payout | None
    awaits_correction: bool


def _build_rows(listed: list[Balance]) -> list[_Row]:
    payables, own = Payables(), Q(balance__in=listed)
    open_orders = Order.objects.filter(own, status=Order.Status.OPEN)
    orders = {it.balance_id: it for it in open_orders.select_related("file").defer("file__content")}
    waiting = {
        it.balance_id: it for it in Payout.objects.filter(own, approval=Payout.Approval.SUBMITTED)
    }
    corrected = "corrects__line__document"
    pending = Charge.objects.pending().filter(**{f"{corrected}__in": [it.pk for it in listed]})
    awaiting = set(pending.values_list(corrected, flat=True))
    return [
        _Row(
            balance,
            -balance.outstanding,
            payables.of(balance),
            payables.withheld(balance),
            orders.get(balance.pk),
            waiting.get(balance.pk),
            balance.pk in awaiting,
        )
        for balance in listed
    ]
