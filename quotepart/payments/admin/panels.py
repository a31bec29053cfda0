"""This module adds payment panels and badges to the pages of documents and parties."""

from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.admin.panels import DOCUMENT_PANELS, DOCUMENT_STATES, PARTY_PANELS
from quotepart.billing.models import Document, Party
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.currency import Money
from quotepart.core.display import badge
from quotepart.core.forms import as_typed
from quotepart.payments import balances
from quotepart.payments.accounting import reports
from quotepart.payments.admin.sending import render_delivery_state
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Agreement, Balance, Mandate, Order, Payment, Payout, Reminder
from quotepart.payments.payouts import available
from quotepart.payments.sending import deliveries
from quotepart.payments.sepa import sepa_files

_DEBTS_OFFERED = 50


def _build_settlement_panel(document: Document) -> dict[str, Any]:
    balance, today = document.balance, timezone.localdate()
    late, payables = Lateness.of(balance), available.Payables()
    debts = Balance.objects.open().filter(
        party=document.party_id, currency=document.currency, outstanding__gt=0
    )
    return {
        "document": document,
        "balance": balance,
        "is_overdue": balance.is_overdue(today),
        "typed_amount": as_typed(balance.outstanding),
        "payable": payables.of(balance),
        "uncollected": payables.withheld(balance),
        "payouts": balance.payouts.filter(approval=Payout.Approval.SUBMITTED),
        "interest": late and late.interest(today),
        "allocations": balances.keep_in_effect(
            balance.allocations.select_related("payment", "against")
        ),
        "orders": balance.orders.filter(status__in=(Order.Status.OPEN, Order.Status.REJECTED)),
        "reminders": balance.reminders.defer("content"),
        "debts": debts.select_related("document")[:_DEBTS_OFFERED]
        if balance.outstanding < 0
        else [],
        "deliveries": [(each, render_delivery_state(each)) for each in document.deliveries.all()],
        "addressee": deliveries.addressee_of(document),
    }


def _build_account_panel(party: Party) -> dict[str, Any]:
    owed = reports.sum_owed_on(date.max, party)
    return {
        "party": party,
        "owed": [
            (currency, Money(amount, currency))
            for (_party, currency), amount in sorted(owed.items())
        ],
        "open_balances": party.balances.all().open().select_related("document")[:_DEBTS_OFFERED],
        "today": timezone.localdate(),
        "uses_sepa": sepa_files.is_used(),
    }


def _render_settlement_badge(document: Document) -> str:
    balance = document.balance
    if balance.is_overdue(timezone.localdate()):
        return badge(_("Late"), "bad")
    return badge(_("Unsettled"), "plain") if balance.outstanding else badge(_("Settled"), "good")


def _render_unsent_badge(document: Document) -> str:
    return "" if document.deliveries.all() else badge(_("To send"), "warn")


DOCUMENT_STATES.extend(
    [("balance", _render_settlement_badge), ("deliveries", _render_unsent_badge)]
)
DOCUMENT_PANELS.append(("payments/parts/settlement.html", _build_settlement_panel))
PARTY_PANELS.insert(0, ("payments/parts/account.html", _build_account_panel))
PARTY_PANELS.append(
    related_panel(
        Related(Agreement, "party", ["contract", "method", "days", "addressee"]),
        Related(Mandate, "party", ["signed_on", "revoked_on"]),
        Related(Payment, "party", ["paid_on", "amount", "label"]),
        Related(Reminder, "party", ["level", "dated", "amount"]),
        Related(
            Agreement, "addressee", ["party", "capacity"], gettext_lazy("Receives the invoices of")
        ),
    )
)
