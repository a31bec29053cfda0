"""This module holds the pages on which staff enter, match and reverse payments."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user, read_ticked_ids
from quotepart.core.admin.responses import pdf_response
from quotepart.core.currency import Money
from quotepart.core.display import badge
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.forms import MoneyField, as_typed
from quotepart.core.money import overlap
from quotepart.core.text import Text, is_id, tidy
from quotepart.payments import balances
from quotepart.payments.admin.desk.splits import SplitPages
from quotepart.payments.desk import receipts, splits
from quotepart.payments.matching import actions, automatic_matching, deposits
from quotepart.payments.models import Balance, Carryover, Payment

_CANDIDATES_SHOWN = 50


class MatchFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return [("open", _("To match")), ("aside", _("Set aside")), ("split", _("Split"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() == "open":
            return queryset & automatic_matching.find_payments_to_match()
        if self.value() == "split":
            return queryset.filter(reversal__part_of=F("pk"))
        return queryset.filter(is_set_aside=True) if self.value() else queryset


class PaymentForm(FactForm):
    """This form asks for the method, which only statements and old payments may lack."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "method" not in self.fields:
            return
        self.fields["method"].required = True
        if self.is_bound and "method" not in self.data:
            # A script that was written for an earlier release sends no method.
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["method"] = Payment.Method.TRANSFER  # type: ignore[index]


@admin.register(Payment)
class PaymentAdmin(SplitPages, FactAdmin):
    form = PaymentForm
    also_exported = ["unmatched", "reference"]
    list_display = ["number", "paid_on", "who", "label", "method", "amount", "state"]
    list_filter = [MatchFilter, "method", ("paid_on", PeriodFilter)]
    list_select_related = ["party", "reversal"]
    search_fields = ["party__name", "counterparty", "label", "reference"]
    autocomplete_fields = ["party"]
    page_template = "payments/payment.html"
    totalled = "amount"
    is_searched = True
    import_label = _("Import a bank statement")
    add_label = _("New payment")
    empty_hint = _("Import a bank statement, or enter a payment by hand.")

    @admin.display(description=_("number"), ordering="pk")
    def number(self, payment: Payment) -> str:
        return str(payment)

    @admin.display(description=_("party"))
    def who(self, payment: Payment) -> str:
        return str(payment.party or payment.counterparty)

    @admin.display(description=_("status"))
    def state(self, payment: Payment) -> str:
        if splits.is_split(payment):
            return badge(_("Split undone") if splits.is_undone(payment) else _("Split"), "plain")
        if splits.is_opposite_of_a_split(payment):
            return badge(_("Offsets a split line"), "plain")
        if payment.is_cancelled:
            return badge(_("Reversal") if payment.reverses_id else _("Reversed"), "plain")
        if payment.is_set_aside:
            return badge(_("Set aside"), "plain")
        if payment.party_id and 0 < payment.unmatched < payment.amount:
            return badge(_("{amount} in excess").format(amount=payment.unmatched), "warn")
        return badge(_("To match"), "warn") if payment.unmatched else badge(_("Matched"), "good")

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        if is_id(digits := search_term.strip().upper().removeprefix("RG-")) and "-" in search_term:
            return queryset.filter(pk=digits), False
        return super().get_search_results(request, queryset, search_term)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj:
            return ["party"]
        return ["party", "paid_on", "amount", "currency", "method", "label", "reference"]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"paid_on": timezone.localdate(), **super().get_changeform_initial_data(request)}

    def save_model(self, request: HttpRequest, obj: Payment, form: Any, change: bool) -> None:
        if change:
            actions.assign_party(self.find(request, obj.pk), obj.party, get_signed_in_user(request))
        else:
            actions.enter_payment(obj, get_signed_in_user(request))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.action("<int:pk>/match/", self.match, "match", done=_("It is matched.")),
            self.action(
                "<int:pk>/unmatch/", self.unmatch, "unmatch", done=_("The matching is undone.")
            ),
            self.action(
                "<int:pk>/set-aside/", self.set_aside, "set_aside", done=_("It is set aside.")
            ),
            self.action("<int:pk>/reverse/", self.reverse, "reverse", done=_("It is reversed.")),
            self.route("<int:pk>/receipt/", self.receipt_view, "receipt"),
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        if count := automatic_matching.find_payments_to_match().count():
            buttons.insert(0, Button(f"{_('To match')} ({count})", "?status=open", "rule"))
        return buttons

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)[:1]
        user = get_signed_in_user(request)
        if not receipts.find_obstacle(obj):
            buttons.append(Button(_("Receipt"), self.url("receipt", obj.pk), "picture_as_pdf"))
        if user.is_clerk and obj.unmatched == obj.amount:
            buttons.append(Button(_("Choose the party"), self.url("change", obj.pk), "edit"))
        if user.is_clerk and not splits.find_obstacle(obj, user):
            buttons.append(Button(_("Split the line"), self.url("split", obj.pk), "call_split"))
        if user.is_manager and splits.is_split(obj) and not splits.is_undone(obj):
            buttons.append(Button(_("Undo the split"), self.url("undo_split", obj.pk), "undo"))
        return buttons

    def summary_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        return [
            "party",
            "paid_on",
            "amount",
            "method",
            "label",
            "reference",
            "counterparty",
            "iban",
            *([] if splits.is_opposite_of_a_split(obj) else ["reverses"]),
            "part_of",
        ]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        settled = balances.keep_in_effect(obj.allocations.select_related("balance__document"))
        query = tidy(request.GET.get("q", ""))
        return super().page_context(request, obj) | {
            "state": self.state(obj),
            "allocations": settled,
            "parts": [(each, self.state(each)) for each in splits.list_parts(obj)],
            "deposit": deposits.find_deposit(obj) or deposits.find_deposit_holding(obj),
            "kept_from": Carryover.objects.filter(allocation__payment=obj).list_payments(),
            "query": query,
            "is_payout": actions.is_payout(obj),
            "may_take_back": actions.may_take_back(obj, get_signed_in_user(request)),
            "refund": as_typed(-obj.unmatched),
            "candidates": _find_candidates(obj, query) if obj.unmatched else [],
        }

    def receipt_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        payment = self.find(request, pk)
        try:
            return pdf_response(receipts.render_receipt(payment), f"recu-{payment}.pdf")
        except StepRefusedError as error:
            self.message_user(request, str(error), "error")
            return redirect(payment)

    def match(self, request: HttpRequest, pk: int) -> Payment:
        payment, amounts = self.find(request, pk), {}
        for balance in Balance.objects.filter(pk__in=read_ticked_ids(request, "document")):
            try:
                least = None if payment.amount < 0 else 0
                field = MoneyField(currency=payment.currency, required=False, min_value=least)
                if amount := field.clean(request.POST.get(f"amount-{balance.pk}")):
                    amounts[balance] = abs(amount)
            except ValidationError as error:
                raise StepRefusedError(f"{balance} — {error.messages[0]}") from error
        actions.match_payment(payment, amounts, get_signed_in_user(request))
        return payment

    def unmatch(self, request: HttpRequest, pk: int) -> Payment:
        payment = self.find(request, pk)
        actions.unmatch_payment(
            payment, get_signed_in_user(request), request.POST.get("reason", "")
        )
        return payment

    def set_aside(self, request: HttpRequest, pk: int) -> str:
        actions.set_aside(
            self.find(request, pk),
            get_signed_in_user(request),
            is_other_money="is_other_money" in request.POST,
        )
        return f"{self.url('changelist')}?status=open"

    def reverse(self, request: HttpRequest, pk: int) -> Payment:
        payment = self.find(request, pk)
        actions.reverse_payment(
            payment, get_signed_in_user(request), request.POST.get("reason", "")
        )
        return payment


def _find_candidates(payment: Payment, query: str) -> list[tuple[Balance, str]]:
    """Return the open documents that a payment could settle, each with a suggested amount.

    If they are all one party's, the suggestion goes to the one that fits exactly, or else to the
    oldest first.
    """
    # A document that was written off is offered too, since a payment undoes that.
    is_debt = Q(outstanding__gt=0) | Q(written_off__gt=0)
    side = is_debt if payment.unmatched > 0 else Q(outstanding__lt=0)
    found = Balance.objects.unpaid().filter(side, currency=payment.currency)
    if payment.party_id:
        found = found.filter(
            Q(party=payment.party_id) | automatic_matching.delegated_to(payment.party_id)
        )
    if query:
        found = found.filter(Q(document__number__icontains=query) | Q(party__name__icontains=query))
    elif not payment.party_id:
        named = [each.pk for each in automatic_matching.find_named_documents(payment)]
        found = found.filter(Q(outstanding=payment.unmatched.amount) | Q(pk__in=named))
    shown = list(found.select_related("document", "party")[:_CANDIDATES_SHOWN])
    exact = [each for each in shown if each.outstanding == payment.unmatched]
    left, suggested = payment.unmatched, dict[Balance, Money]()
    if len({each.party_id for each in shown}) == 1:
        for each in exact[:1] or shown:
            suggested[each] = overlap(left, automatic_matching.find_matchable(each))
            left -= suggested[each]
    return [(it, as_typed(abs(suggested[it])) if suggested.get(it) else "") for it in shown]
