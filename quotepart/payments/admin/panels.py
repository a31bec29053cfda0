"""What payments add to the pages of documents and parties."""

from typing import Any

from django.utils import timezone

from quotepart.billing.admin.panels import DOCUMENT_PANELS, PARTY_PANELS
from quotepart.billing.models import Document, Party
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.forms import NumberInput
from quotepart.payments import balances, ibans, passing, reports, sending
from quotepart.payments.admin.sending import delivery_state
from quotepart.payments.interest import Lateness
from quotepart.payments.models import Balance, Order

_DEBTS_OFFERED = 50


def _settlement(document: Document) -> dict[str, Any]:
    balance, today = document.balance, timezone.localdate()
    late = Lateness.of(balance)
    debts = Balance.objects.open().filter(
        party=document.party_id, currency=document.currency, outstanding__gt=0
    )
    return {
        "document": document,
        "balance": balance,
        "is_overdue": balance.outstanding > 0 and balance.due_on < today,
        "typed_amount": NumberInput().format_value(balance.outstanding),
        "uncollected": balance.outstanding < 0 and -balance.outstanding - passing.payable(balance),
        "interest": late and late.interest(today),
        "allocations": balances.in_effect(balance.allocations.select_related("payment", "against")),
        "order": balance.orders.filter(status=Order.Status.OPEN).first(),
        "reminders": balance.reminders.defer("content"),
        "debts": debts.select_related("document")[:_DEBTS_OFFERED]
        if balance.outstanding < 0
        else [],
        "deliveries": [(each, delivery_state(each)) for each in document.deliveries.all()],
        "addressee": sending.addressee_of(document),
    }


def _account(party: Party) -> dict[str, Any]:
    owed = reports.owed_by(party.document_set.all(), party.payments.all())
    return {
        "party": party,
        "owed": [(currency, amount) for (_party, currency), amount in sorted(owed.items())],
        "open_balances": party.balances.all().open().select_related("document")[:_DEBTS_OFFERED],
        "today": timezone.localdate(),
        "iban_change": party.iban and not ibans.approved([party]) and party.bank_accounts.first(),
    }


DOCUMENT_PANELS.append(("payments/parts/settlement.html", _settlement))
PARTY_PANELS.insert(0, ("payments/parts/account.html", _account))
PARTY_PANELS.append(
    related_panel(
        Related("agreements", ["contract", "method", "days", "addressee"]),
        Related("mandates", ["signed_on", "revoked_on"]),
        Related("payments", ["paid_on", "amount", "currency", "label"]),
    )
)
