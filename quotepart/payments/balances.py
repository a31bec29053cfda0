"""Settling documents. Every function here runs inside a transaction that holds `lock`."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db.models import QuerySet, Sum
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.documents.drafts import Draft
from quotepart.billing.models import Charge, Document
from quotepart.core.approval import StepRefusedError
from quotepart.core.batches import batches
from quotepart.core.locks import lock_until_commit
from quotepart.core.models import User
from quotepart.core.money import ZERO, total_of
from quotepart.payments.models import Allocation, Balance, Order, Payment

# Sent with `balance`, whenever more or less of it is settled.
balance_moved = Signal()


def lock() -> None:
    lock_until_commit(Payment._meta.app_label)


def lock_for_correction(draft: Draft, **_signal: Any) -> None:
    """Before issuing locks its scopes: a payment takes the two locks in that order."""
    if draft.is_correction:
        lock()


def open_balance(document: Document, **_signal: Any) -> None:
    """A document that corrects open ones is set against them at once."""
    balance = Balance.objects.create(
        document=document,
        party_id=document.party_id,
        currency=document.currency,
        due_on=document.payable_on or document.issued_on,
        agreement_id=document.terms.get("agreement_id"),
        outstanding=document.total,
        settled_on=None if document.total else document.issued_on,
    )
    corrected = Balance.objects.open().filter(pk__in=_corrected_by(document))
    for other in corrected.exclude(orders__status=Order.Status.OPEN).order_by("-pk"):
        if amount := overlap(other.outstanding, -balance.outstanding):
            set_off(other, balance, amount, None, cancels=True)


def _corrected_by(document: Document) -> set[int]:
    """Directly, or through earlier corrections."""
    found: set[int] = set()
    charges = Charge.objects.filter(line__document=document)
    ids = list(charges.exclude(corrects=None).values_list("corrects", flat=True))
    while ids:
        rows = [
            row
            for batch in batches(ids)
            for row in Charge.objects.filter(pk__in=batch).values_list("line__document", "corrects")
        ]
        found.update(document_id for document_id, _earlier in rows)
        ids = [earlier for _document_id, earlier in rows if earlier]
    return found


def overlap(one: Decimal, other: Decimal) -> Decimal:
    """The smaller of two sums of the same sign, or else zero."""
    return min(one, other, key=abs) if one * other > 0 else ZERO


def allocate(
    payment: Payment,
    balance: Balance,
    amount: Decimal,
    user: User | None,
    value_on: date | None = None,
) -> None:
    booked_on = max(payment.paid_on, balance.document.issued_on)
    row = Allocation(
        payment=payment, balance=balance, amount=amount, value_on=value_on or payment.paid_on
    )
    _book([row], booked_on, user)


def set_off(
    balance: Balance, other: Balance, amount: Decimal, user: User | None, *, cancels: bool = False
) -> None:
    """`amount` has the sign of `balance`. What a correction cancels was never late."""
    days = (balance.document.issued_on, other.document.issued_on)
    value_on = min(days) if cancels else max(days)
    rows = [
        Allocation(
            balance=own, against=far.document, amount=part, value_on=value_on, cancels=cancels
        )
        for own, far, part in ((balance, other, amount), (other, balance, -amount))
    ]
    _book(rows, timezone.localdate(), user)


def net(payment: Payment, opposite: Payment, amount: Decimal, user: User | None) -> None:
    """Two payments that undo each other, as a refund does an overpayment."""
    day = max(payment.paid_on, opposite.paid_on)
    rows = [
        Allocation(payment=each, amount=part, value_on=day)
        for each, part in ((payment, amount), (opposite, -amount))
    ]
    _book(rows, day, user)


def in_effect(allocations: QuerySet[Allocation]) -> QuerySet[Allocation]:
    return allocations.filter(undoes=None, undoing=None)


def undo(allocations: QuerySet[Allocation], day: date, user: User | None) -> None:
    """These, and the rows that were booked with them."""
    tokens = list(in_effect(allocations).values_list("token", flat=True))
    for row in in_effect(Allocation.objects.filter(token__in=tokens)):
        opposite = Allocation(
            payment=row.payment,
            balance=row.balance,
            against=row.against,
            cancels=row.cancels,
            amount=-row.amount,
            value_on=row.value_on,
            undoes=row,
        )
        _book([opposite], max(day, row.booked_on), user)


def record(payment: Payment) -> Payment:
    payment.unmatched = payment.amount
    payment.save()
    return payment


def reverse_payment(payment: Payment, reversal: Payment, user: User | None) -> Payment:
    """`reversal` gives the day and the wording. Its documents are open again, as if never paid."""
    if payment.is_cancelled:
        raise StepRefusedError(_("{payment} is reversed already.").format(payment=payment))
    reversal.amount, reversal.currency = -payment.amount, payment.currency
    reversal.party, reversal.reverses = payment.party, payment
    reversal.is_set_aside = payment.is_set_aside
    reversal.paid_on = max(reversal.paid_on, payment.paid_on)
    undo(payment.allocations.all(), reversal.paid_on, user)
    net(payment, record(reversal), payment.amount, user)
    Order.objects.filter(payment=payment).update(status=Order.Status.REJECTED)
    return reversal


def _book(rows: Sequence[Allocation], day: date, user: User | None) -> None:
    token = uuid4()
    for row in rows:
        row.token, row.booked_on, row.booked_by = token, day, user
    Allocation.objects.bulk_create(rows)
    for row in rows:
        if row.payment:
            row.payment.unmatched = row.payment.amount - _sum(row.payment.allocations.all())
            Payment.objects.filter(pk=row.payment.pk).update(unmatched=row.payment.unmatched)
        if row.balance:
            _refresh(row.balance)


def _refresh(balance: Balance) -> None:
    settled = list(in_effect(balance.allocations.all()).values_list("value_on", "amount"))
    balance.outstanding = balance.document.total - total_of(amount for _day, amount in settled)
    balance.settled_on = None if balance.outstanding else max(day for day, _amount in settled)
    balance.save(update_fields=["outstanding", "settled_on"])
    balance_moved.send(Balance, balance=balance)


def _sum(allocations: QuerySet[Allocation]) -> Decimal:
    return allocations.aggregate(total=Sum("amount"))["total"] or ZERO
