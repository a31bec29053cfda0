"""This module settles documents, and keeps their balances and payments' remainders up to date.

Whatever moves or settles money here runs inside a transaction that holds `LOCK`.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.db.models import Max, Q, QuerySet, Sum
from django.db.models.lookups import GreaterThan
from django.dispatch import Signal
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.cancellation import compute_cancelled_part, is_wholly_cancelled
from quotepart.billing.documents.corrections import (
    find_corrected_documents,
    follow_links,
    read_party_links,
)
from quotepart.billing.models import Document
from quotepart.billing.models.documents import rank_of
from quotepart.core.currency import Money
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.models import User
from quotepart.core.money import ZERO, overlap, total_of
from quotepart.core.text import lazy_money
from quotepart.payments.models import (
    Allocation,
    Balance,
    Order,
    Payment,
    Reassignment,
    SepaFile,
    WriteOff,
)
from quotepart.payments.models.closings import find_first_open_day

# This is sent with `balance` whenever more or less of it is settled, or is at the bank.
balance_moved = Signal()


# Whatever moves or settles money holds this lock.
LOCK = "payments"


def lock() -> None:
    lock_until_commit(LOCK)


def open_balance(document: Document) -> Balance:
    return Balance.objects.create(
        document=document,
        party_id=document.party_id,
        currency=document.currency,
        due_on=document.payable_on or document.issued_on,
        agreement_id=document.terms.get("agreement_id"),
        outstanding=document.total,
        settled_on=None if document.total else document.issued_on,
    )


def set_against_earlier(correction: Balance) -> None:
    """Set a correction against the unpaid documents that it corrects.

    Each first gets what was cancelled of its own charges, and any rest goes to the latest.
    """
    ids = find_corrected_documents(correction.document)
    if not ids:
        return
    if is_wholly_cancelled(family := _find_family(correction)):
        ids += sorted((pk for pk in family if pk < correction.pk and pk not in ids), reverse=True)
    found = _find_unpaid_without_order(ids).in_bulk()
    earlier = [found[pk] for pk in ids if pk in found]
    earlier = [each for each in earlier if overlap(each.unpaid, -correction.unpaid)]
    own_parts = {
        each: compute_cancelled_part(each.document) for each in earlier if len(earlier) > 1
    }
    for balance in sorted(own_parts, key=lambda each: own_parts[each] != each.document.total):
        done = _sum_amounts(balance.allocations.filter(by_its_corrections(balance.document.rank)))
        _cancel(balance, correction, most=own_parts[balance] - Money(done, balance.currency))
    for balance in earlier:
        _cancel(balance, correction, most=balance.unpaid)


def by_its_corrections(rank: int) -> Q:
    """Select the allocations by which corrections cancel some of the document of that rank."""
    return Q(GreaterThan(rank_of("against"), rank), cancels=True)


def _find_family(balance: Balance) -> frozenset[int]:
    return follow_links([balance.pk], read_party_links(balance.party_id, both_ways=True))


def _find_unpaid_without_order(ids: Iterable[int]) -> QuerySet[Balance]:
    free = Balance.objects.unpaid().filter(pk__in=ids).exclude(orders__status=Order.Status.OPEN)
    return free.select_related("document")


def find_open_corrections(balance: Balance) -> list[Balance]:
    """Return the unsettled documents that take back some of this one."""
    later = Balance.objects.open().filter(party=balance.party_id, pk__gt=balance.document.rank)
    side = "outstanding__lt" if balance.document.total > 0 else "outstanding__gt"
    opposite = later.filter(**{side: 0}).select_related("document").order_by("pk")
    return [each for each in opposite if balance.pk in find_corrected_documents(each.document)]


def apply_corrections(balances: Iterable[Balance]) -> None:
    """Set off the corrections that waited for a payment or an order to be out of the way."""
    for balance in balances:
        family = _find_family(balance)
        for correction in (
            _find_unpaid_without_order(family).order_by("pk") if len(family) > 1 else ()
        ):
            correction.refresh_from_db(fields=["outstanding", "written_off"])
            set_against_earlier(correction)
        balance_moved.send(Balance, balance=balance)


def _cancel(balance: Balance, correction: Balance, most: Money) -> None:
    if amount := overlap(overlap(balance.unpaid, -correction.unpaid), most):
        # What was written off was never paid, so a correction must not refund it.
        reopen_written_off(balance, amount, None)
        reopen_written_off(correction, -amount, None)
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
    balance: Balance,
    other: Balance,
    amount: Money,
    user: User | None,
    *,
    cancels: bool = False,
    value_on: date | None = None,
) -> None:
    """Settle two documents against each other. `amount` has the sign of `balance`.

    With `cancels`, it takes effect from the earlier document's day, because what a correction
    cancels was never late.
    """
    days = (balance.document.issued_on, other.document.issued_on)
    value_on = value_on or (min(days) if cancels else max(days))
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
    rows = book_opposites(allocations, day, user)
    apply_corrections(dict.fromkeys(row.balance for row in rows if row.balance))


def book_opposites(
    allocations: QuerySet[Allocation], day: date, user: User | None
) -> list[Allocation]:
    """Undo these allocations and those booked with them, and return all that were undone."""
    tokens = list(keep_in_effect(allocations).values_list("token", flat=True))
    rows = list(keep_in_effect(Allocation.objects.filter(token__in=tokens)))
    for row in rows:
        opposite = Allocation(
            payment=row.payment,
            balance=row.balance,
            against=row.against,
            cancels=row.cancels,
            write_off=row.write_off,
            amount=-row.amount,
            value_on=row.value_on,
            undoes=row,
        )
        _book([opposite], max(day, row.booked_on), user)
    return rows


def book_write_off(
    write_off: WriteOff, balance: Balance, amount: Money, day: date, user: User | None
) -> None:
    """Close `amount` of a document without any payment. A small balance was never late."""
    is_small = write_off.reason == WriteOff.Reason.SMALL_BALANCE
    row = Allocation(
        balance=balance,
        write_off=write_off,
        amount=amount.amount,
        value_on=balance.document.issued_on if is_small else write_off.dated,
    )
    # Before its last settlement, the document may have had less left than this.
    last_day = balance.allocations.aggregate(day=Max("booked_on"))["day"] or day
    _book([row], max(day, last_day), user)


def reopen_written_off(balance: Balance, wanted: Money, user: User | None) -> None:
    """Undo as much of a document's write-offs as it takes to settle `wanted`, the latest first."""
    if not balance.written_off:
        return
    today = timezone.localdate()
    for row in keep_in_effect(balance.allocations.exclude(write_off=None)).reverse():
        amount = Money(row.amount, balance.currency)
        if row.write_off and (part := overlap(amount, wanted - balance.outstanding)):
            book_opposites(Allocation.objects.filter(pk=row.pk), today, user)
            if part != amount:
                book_write_off(row.write_off, balance, amount - part, today, user)
            balance.refresh_from_db()
            label = _("Write-off {reference} undone for {amount}, which was settled after all")
            details = {"reference": row.write_off.reference, "amount": lazy_money(abs(part))}
            record_action(balance.document, format_lazy(label, **details), user)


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
    reversal.reverses, reversal.method = payment, payment.method or reversal.method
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
    token, day = uuid4(), max(day, find_first_open_day())
    for row in rows:
        row.token, row.booked_on, row.booked_by = token, day, user
        row.recorded_on = timezone.localdate()
        row.party_id = row.balance.party_id if row.write_off and row.balance else None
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
    settled = list(keep_in_effect(balance.allocations.all()))
    paid = Money(total_of(row.amount for row in settled), balance.currency)
    balance.outstanding = balance.document.total - paid
    balance.written_off = total_of(row.amount for row in settled if row.write_off_id)
    balance.settled_on = None if balance.outstanding else max(row.value_on for row in settled)
    balance.save(update_fields=["outstanding", "written_off", "settled_on"])
    balance_moved.send(Balance, balance=balance)


def _sum_amounts(allocations: QuerySet[Allocation]) -> Decimal:
    return allocations.aggregate(total=Sum("amount"))["total"] or ZERO
