"""This module settles documents, and keeps their balances and payments' remainders up to date.

Whatever moves or settles money here runs inside a transaction that holds `LOCK`.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db.models import Max, Q, QuerySet, Sum
from django.dispatch import Signal
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.cancellation import compute_cancelled_part, is_wholly_cancelled
from quotepart.billing.documents.corrections import (
    find_corrected_documents,
    follow_links,
    read_party_links,
)
from quotepart.billing.documents.drafts import Draft
from quotepart.billing.models import Document
from quotepart.core.currency import Money
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.models import User
from quotepart.core.money import ZERO, overlap, total_of
from quotepart.payments.models import Allocation, Balance, Order, Payment, Reassignment, SepaFile

# This is sent with `balance` whenever more or less of it is settled, or is at the bank.
balance_moved = Signal()


# Whatever moves or settles money holds this lock.
LOCK = "payments"


def lock() -> None:
    lock_until_commit(LOCK)


def lock_for_issuing(draft: Draft, **_signal: Any) -> None:
    """Take the payments lock before issuing locks its scopes, as a payment does."""
    if draft.is_correction or LAYOUTS[draft.key.layout].is_penalty:
        lock()


def open_balance(document: Document, **_signal: Any) -> None:
    """Create a new document's balance, and set it against the open documents that it corrects."""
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


def _cancel_earlier(correction: Balance) -> None:
    """Set a correction against the open documents that it corrects.

    Each first gets what was cancelled of its own charges, and any rest goes to the latest.
    """
    ids = find_corrected_documents(correction.document)
    if not ids:
        return
    if is_wholly_cancelled(family := _find_family(correction)):
        ids += sorted((pk for pk in family if pk < correction.pk and pk not in ids), reverse=True)
    found = _find_open_without_order(ids).in_bulk()
    earlier = [found[pk] for pk in ids if pk in found]
    earlier = [each for each in earlier if overlap(each.outstanding, -correction.outstanding)]
    own_parts = {
        each: compute_cancelled_part(each.document) for each in earlier if len(earlier) > 1
    }
    for balance in sorted(own_parts, key=lambda each: own_parts[each] != each.document.total):
        done = _sum_amounts(balance.allocations.filter(cancels=True, against__gt=balance.pk))
        _cancel(balance, correction, most=own_parts[balance] - Money(done, balance.currency))
    for balance in earlier:
        _cancel(balance, correction, most=balance.outstanding)


def _find_family(balance: Balance) -> frozenset[int]:
    return follow_links([balance.pk], read_party_links(balance.party_id, both_ways=True))


def _find_open_without_order(ids: Iterable[int]) -> QuerySet[Balance]:
    free = Balance.objects.open().filter(pk__in=ids).exclude(orders__status=Order.Status.OPEN)
    return free.select_related("document")


def find_open_corrections(balance: Balance) -> list[Balance]:
    """Return the unsettled documents that take back some of this one."""
    later = Balance.objects.open().filter(party=balance.party_id, pk__gt=balance.pk)
    side = "outstanding__lt" if balance.document.total > 0 else "outstanding__gt"
    opposite = later.filter(**{side: 0}).select_related("document").order_by("pk")
    return [each for each in opposite if balance.pk in find_corrected_documents(each.document)]


def apply_corrections(balances: Iterable[Balance]) -> None:
    """Set off the corrections that waited for a payment or an order to be out of the way."""
    for balance in balances:
        family = _find_family(balance)
        for correction in (
            _find_open_without_order(family).order_by("pk") if len(family) > 1 else ()
        ):
            correction.refresh_from_db(fields=["outstanding"])
            _cancel_earlier(correction)
        balance_moved.send(Balance, balance=balance)


def _cancel(balance: Balance, correction: Balance, most: Money) -> None:
    if amount := overlap(overlap(balance.outstanding, -correction.outstanding), most):
        set_off(balance, correction, amount, None, cancels=True)


def allocate(
    payment: Payment,
    balance: Balance,
    amount: Money,
    day: date,
    user: User | None,
    value_on: date | None = None,
) -> None:
    """Settle `amount` of a document with a payment.

    `day` is the payment's own day if it is being recorded, and otherwise today.
    """
    # The accounts count an earlier matching until the day it was undone, so this one cannot be
    # booked before then.
    undoings = Allocation.objects.filter(Q(payment=payment) | Q(balance=balance)).exclude(
        undoes=None
    )
    freed_on = undoings.aggregate(day=Max("booked_on"))["day"] or date.min
    row = Allocation(
        payment=payment, balance=balance, amount=amount.amount, value_on=value_on or payment.paid_on
    )
    _book([row], max(day, balance.document.issued_on, freed_on), user)


def set_off(
    balance: Balance, other: Balance, amount: Money, user: User | None, *, cancels: bool = False
) -> None:
    """Settle two documents against each other. `amount` has the sign of `balance`.

    With `cancels`, it takes effect from the earlier document's day, because what a correction
    cancels was never late.
    """
    days = (balance.document.issued_on, other.document.issued_on)
    value_on = min(days) if cancels else max(days)
    rows = [
        Allocation(
            balance=own,
            against=far.document,
            amount=part.amount,
            value_on=value_on,
            cancels=cancels,
        )
        for own, far, part in ((balance, other, amount), (other, balance, -amount))
    ]
    _book(rows, timezone.localdate(), user)


def offset_payments(
    payment: Payment, opposite: Payment, amount: Money, day: date, user: User | None
) -> None:
    """Settle two opposite payments against each other, such as an overpayment and its refund."""
    value_on = max(payment.paid_on, opposite.paid_on)
    rows = [
        Allocation(payment=each, amount=part.amount, value_on=value_on)
        for each, part in ((payment, amount), (opposite, -amount))
    ]
    _book(rows, max(day, value_on), user)


def keep_in_effect(allocations: QuerySet[Allocation]) -> QuerySet[Allocation]:
    """Keep the allocations that were not undone, and that undo no other."""
    return allocations.filter(undoes=None, undoing=None)


def undo_allocations(allocations: QuerySet[Allocation], day: date, user: User | None) -> None:
    """Undo these allocations and those booked with them, then apply any waiting correction."""
    tokens = list(keep_in_effect(allocations).values_list("token", flat=True))
    rows = list(keep_in_effect(Allocation.objects.filter(token__in=tokens)))
    for row in rows:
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
    apply_corrections(dict.fromkeys(row.balance for row in rows if row.balance))


def store_payment(payment: Payment) -> Payment:
    """Store a new payment, with all of it left to match."""
    payment.unmatched = payment.amount
    payment.save()
    return payment


def move_payment(payment: Payment, party_id: int | None) -> None:
    """Put a stored payment on another account from today, or on none."""
    if party_id != payment.party_id:
        Reassignment.objects.create(
            payment=payment,
            from_party_id=payment.party_id,
            to_party_id=party_id,
            booked_on=timezone.localdate(),
        )
    payment.party_id, payment.is_set_aside = party_id, False
    payment.save()


def reverse_payment(
    payment: Payment, reversal: Payment, user: User | None, reason: str = ""
) -> Payment:
    """Reverse a payment and open its documents again, as if they had never been paid.

    `reversal` gives the day and the wording. It is new, or a line that a statement gave earlier.
    """
    if payment.is_cancelled:
        raise StepRefusedError(_("{payment} is reversed already.").format(payment=payment))
    reversal.reverses = payment
    if reversal.pk:
        day = timezone.localdate()
        move_payment(reversal, payment.party_id)
    else:
        day = reversal.paid_on = max(reversal.paid_on, payment.paid_on)
        reversal.currency, reversal.amount = payment.currency, -payment.amount
        reversal.party, reversal.is_set_aside = payment.party, payment.is_set_aside
        store_payment(reversal)
    for order in Order.objects.filter(payment=payment):
        order.status = Order.Status.REJECTED
        order.save(update_fields=["status"])
        label = format_lazy(_("Order {order} rejected"), order=str(order))
        record_action(SepaFile(pk=order.file_id), label, user, reason or reversal.label)
    undo_allocations(payment.allocations.all(), day, user)
    offset_payments(payment, reversal, payment.amount, day, user)
    record_action(payment, _("Reversed"), user, reason or reversal.label)
    return reversal


def _book(rows: Sequence[Allocation], day: date, user: User | None) -> None:
    token = uuid4()
    for row in rows:
        row.token, row.booked_on, row.booked_by = token, day, user
        row.recorded_on = timezone.localdate()
    Allocation.objects.bulk_create(rows)
    for row in rows:
        if row.payment:
            _refresh_payment(row.payment)
        if row.balance:
            _refresh_balance(row.balance)


def _refresh_payment(payment: Payment) -> None:
    payment.unmatched = payment.amount - Money(
        _sum_amounts(payment.allocations.all()), payment.currency
    )
    Payment.objects.filter(pk=payment.pk).update(unmatched=payment.unmatched.amount)


def _refresh_balance(balance: Balance) -> None:
    settled = list(keep_in_effect(balance.allocations.all()).values_list("value_on", "amount"))
    paid = Money(total_of(amount for _day, amount in settled), balance.currency)
    balance.outstanding = balance.document.total - paid
    balance.settled_on = None if balance.outstanding else max(day for day, _amount in settled)
    balance.save(update_fields=["outstanding", "settled_on"])
    balance_moved.send(Balance, balance=balance)


def _sum_amounts(allocations: QuerySet[Allocation]) -> Decimal:
    return allocations.aggregate(total=Sum("amount"))["total"] or ZERO
