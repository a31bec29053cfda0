"""This module moves what had settled a cancelled document to the document that replaces it."""

from itertools import product

from django.db.models import Q
from django.utils import timezone

from quotepart.billing.models import Charge, Document
from quotepart.core.currency import Money
from quotepart.core.models import User
from quotepart.core.money import overlap
from quotepart.payments import balances
from quotepart.payments.matching.automatic_matching import find_set_off
from quotepart.payments.models import Allocation, Balance, Carryover, Payment
from quotepart.payments.models.rebillings import CarryoverQuerySet


def free_settlements(balance: Balance, user: User | None) -> None:
    """Undo all that settles a document, and keep the payments and set-offs for its replacement."""
    undone = balances.book_opposites(balance.allocations.all(), timezone.localdate(), user)
    Carryover.objects.bulk_create(
        Carryover(allocation=row, left=row.amount)
        for row in undone
        if row.balance_id == balance.pk and not row.write_off_id
    )


def select_meant_for(document: Document) -> CarryoverQuerySet:
    """Return the carryovers that a new document takes.

    A payment whose own document will not be replaced goes to the next one of the same kind.
    """
    same_kind = Q(
        allocation__payment__isnull=False,
        allocation__balance__document__layout=document.layout,
        allocation__balance__document__contract=document.contract,
    )
    is_awaited = Q(allocation__balance__in=Charge.objects.to_rebill().values("replaces"))
    return Carryover.objects.waiting().filter(
        Q(allocation__balance=document.replaces_id or 0) | (same_kind & ~is_awaited),
        allocation__balance__party=document.party_id,
        allocation__balance__currency=document.currency,
    )


def sum_payments_for(document: Document) -> Money:
    """Return how much of a new document the payments of cancelled ones will settle."""
    kept = (amount for _cancelled, _payment, amount in select_meant_for(document).list_payments())
    return overlap(Money.total(kept, document.currency), document.total)


def move_to(balance: Balance) -> None:
    """Settle a new document as the cancelled one was settled, and from the same days."""
    if not (carryovers := list(select_meant_for(balance.document))):
        return
    balances.lock()
    for each in carryovers:
        row, left = each.allocation, Money(each.left, balance.currency)
        move = _move_payment if row.payment_id else _move_set_off
        each.left -= move(row, balance, overlap(left, balance.outstanding)).amount
        each.save()
    _offset_refunds(carryovers)


def _move_payment(row: Allocation, balance: Balance, most: Money) -> Money:
    payment = Payment.objects.get(pk=row.payment_id or 0)
    amount = overlap(most, payment.unmatched) if payment.party_id == balance.party_id else most.zero
    if amount:
        user = balance.document.issued_by
        balances.allocate(payment, balance, amount, timezone.localdate(), user, row.value_on)
    return amount


def _move_set_off(row: Allocation, balance: Balance, most: Money) -> Money:
    other = Balance.objects.get(pk=row.against_id or 0)
    if not row.cancels:
        possible = find_set_off(balance, other)
    else:
        possible = most.zero if other.is_at_the_bank() else -other.outstanding
    if amount := overlap(most, possible):
        user = balance.document.issued_by
        balances.set_off(balance, other, amount, user, cancels=row.cancels, value_on=row.value_on)
    return amount


def _offset_refunds(carryovers: list[Carryover]) -> None:
    """Offset what is left of a payment against its refund, when both documents were cancelled."""
    left = Carryover.objects.filter(pk__in=[each.pk for each in carryovers]).list_payments()
    for (_paid, payment, amount), (_refunded, refund, opposite) in product(left, left):
        payment.refresh_from_db()
        refund.refresh_from_db()
        size = min(amount, -opposite, payment.unmatched, -refund.unmatched)
        if size > 0:
            balances.offset_payments(payment, refund, size, timezone.localdate(), None)
