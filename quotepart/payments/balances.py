"""Settling documents. Every function here runs inside a transaction that holds `lock`."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db.models import Max, Q, QuerySet, Sum
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.drafts import Draft
from quotepart.billing.models import Document
from quotepart.core.approval import StepRefusedError
from quotepart.core.locks import lock_until_commit
from quotepart.core.models import User
from quotepart.core.money import ZERO, total_of
from quotepart.payments.corrections import corrected_by
from quotepart.payments.models import Allocation, Balance, Order, Payment

# Sent with `balance`, whenever more or less of it is settled, or at the bank.
balance_moved = Signal()


def lock() -> None:
    lock_until_commit(Payment._meta.app_label)


def lock_for_issuing(draft: Draft, **_signal: Any) -> None:
    """Before issuing locks its scopes: a payment takes the two locks in that order."""
    if draft.is_correction or LAYOUTS[draft.key.layout].is_penalty:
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
    _cancel_earlier(balance)


def _cancel_earlier(balance: Balance) -> None:
    ids = corrected_by(balance.document)
    corrected = Balance.objects.open().filter(pk__in=ids).exclude(orders__status=Order.Status.OPEN)
    for other in sorted(corrected, key=lambda each: ids.index(each.pk)):
        _cancel(other, balance)


def open_corrections(balance: Balance) -> list[Balance]:
    """The unsettled documents that take back some of this one."""
    later = Balance.objects.open().filter(party=balance.party_id, pk__gt=balance.pk)
    side = "outstanding__lt" if balance.document.total > 0 else "outstanding__gt"
    opposite = later.filter(**{side: 0}).select_related("document").order_by("pk")
    return [each for each in opposite if balance.pk in corrected_by(each.document)]


def reopen(balances: QuerySet[Balance]) -> None:
    """After a reversal or a withdrawn order: corrections that had to wait are set off."""
    for balance in balances.exclude(orders__status=Order.Status.OPEN).select_related("document"):
        balance.refresh_from_db(fields=["outstanding"])
        _cancel_earlier(balance)
        for correction in open_corrections(balance):
            if not correction.is_at_the_bank():
                _cancel(balance, correction)
        balance_moved.send(Balance, balance=balance)


def _cancel(balance: Balance, correction: Balance) -> None:
    if amount := overlap(balance.outstanding, -correction.outstanding):
        set_off(balance, correction, amount, None, cancels=True)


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
    # Until an earlier matching was undone, the accounts count that one.
    undoings = Allocation.objects.filter(Q(payment=payment) | Q(balance=balance)).exclude(
        undoes=None
    )
    freed_on = undoings.aggregate(day=Max("booked_on"))["day"] or date.min
    booked_on = max(payment.paid_on, balance.document.issued_on, freed_on)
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
    reopen(Balance.objects.filter(pk__in=payment.allocations.values("balance")))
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
