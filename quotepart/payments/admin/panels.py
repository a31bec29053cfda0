"""This module adds payment panels to the pages of documents and parties."""

from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy

from quotepart.billing.admin.panels import DOCUMENT_PANELS, PARTY_PANELS
from quotepart.billing.documents.states import with_state
from quotepart.billing.models import Document, Party
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.currency import Money
from quotepart.core.forms import as_typed
from quotepart.core.models import Approvable
from quotepart.payments import balances
from quotepart.payments.accounting import reports
from quotepart.payments.admin.sending import render_delivery_state
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import (
    Agreement,
    Balance,
    Carryover,
    Mandate,
    Order,
    Payment,
    Payout,
    Reminder,
)
from quotepart.payments.payouts import available
from quotepart.payments.sending import deliveries
from quotepart.payments.sepa import sepa_files

_DEBTS_OFFERED = 50


def _build_settlement_panel(document: Document) -> dict[str, Any]:
    balance, today = document.balance, timezone.localdate()
    late, payables = Lateness.of(balance), available.Payables()
    debts = Balance.objects.open().filter(
        party=balance.party_id, currency=document.currency, outstanding__gt=0
    )
    return {
        "document": document,
        "balance": balance,
        "carried_over": Carryover.objects.filter(allocation__balance=balance).list_payments(),
        "requests": [
            *document.rebillings.filter(approval=Approvable.Approval.SUBMITTED),
            *document.write_offs.filter(approval=Approvable.Approval.SUBMITTED),
        ],
        "typed_amount": as_typed(balance.outstanding),
        "payable": payables.of(balance),
        "uncollected": payables.withheld(balance),
        "payouts": balance.payouts.filter(approval=Payout.Approval.SUBMITTED),
        "interest": late and late.interest(today),
        "allocations": balances.keep_in_effect(
            balance.allocations.select_related("payment", "against", "write_off")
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
        "open_balances": with_state(party.balances.all().open().select_related("document"))[
            :_DEBTS_OFFERED
        ],
        "uses_sepa": sepa_files.is_used(),
    }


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
