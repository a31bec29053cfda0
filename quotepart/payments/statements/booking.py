"""This module books a statement's line as a payment, unless that money is recorded already."""

from collections import defaultdict
from copy import copy
from datetime import timedelta

from django.db.models import Q, QuerySet

from quotepart.billing.documents.corrections import find_corrected_documents
from quotepart.billing.models import Document
from quotepart.core.currency import Money
from quotepart.core.models import User
from quotepart.payments import balances
from quotepart.payments.matching import automatic_matching
from quotepart.payments.models import Allocation, Balance, Order, Payment
from quotepart.payments.rules.references import (
    find_file_id,
    find_order_id,
    says_cheque,
    says_returned,
)
from quotepart.payments.sepa import orders

_BOOKING_DELAY = timedelta(days=3)


def book_line(line: Payment, user: User | None) -> list[Payment]:
    """Book a statement's line, and return the payments that it stands for."""
    line.is_on_statement = True
    if not line.method and says_cheque(line.label):
        line.method = Payment.Method.CHEQUE
    named = automatic_matching.find_named_documents(line)
    named = _find_refunded_credits(line, named) or named
    # The bank's own fee may name the document that it was taken on.
    may_be_a_fee = not (line.party_id or line.iban)
    line.party_id = automatic_matching.identify_party(line, named)
    if known := _book_as_orders(line, named, user):
        return known
    if twin := _find_entered_by_hand(line, named):
        return [_mark_on_statement(twin)]
    if bounced := _find_bounced_payments(line, named):
        return [balances.reverse_payment(payment, copy(line), user) for payment in bounced]
    if cheque := _find_bounced_cheque(line, named):
        return [_book_bounce(cheque, line, user)]
    if (
        line.party_id is None
        and Money.total((it.outstanding for it in named), line.currency) == line.amount
    ):
        return _split_by_party(line, named, user)
    automatic_matching.match_automatically(
        balances.store_payment(line), named, line.paid_on, user, may_be_a_fee=may_be_a_fee
    )
    return [line]


def _find_refunded_credits(line: Payment, named: list[Balance]) -> list[Balance]:
    """Return the credit notes that a line refunds, when it names the paid invoice instead."""
    if line.amount > 0 or says_returned(line.label) or any(it.outstanding for it in named):
        return []
    credits = dict.fromkeys(
        it for balance in named for it in balances.find_open_corrections(balance)
    )
    return (
        list(credits)
        if Money.total((it.outstanding for it in credits), line.currency) == line.amount
        else []
    )


def _book_as_orders(line: Payment, named: list[Balance], user: User | None) -> list[Payment]:
    """Book a line as SEPA orders that were carried out or returned, if it fits any."""
    if line.currency != "EUR":
        return []
    quoted = Q(pk=find_order_id(f"{line.reference} {line.label}"))
    # Away from a debit's own day, a line that names its invoice is the party's own transfer.
    on_its_day = Q(day=line.paid_on) | (
        Q(day__range=(line.paid_on - _BOOKING_DELAY, line.paid_on))
        & ~Q(status=Order.Status.REJECTED)
    )
    own_account = Q(balance__in=named) & (
        Q(amount__lt=0) | on_its_day | Q(amount=-line.amount.amount, payment__isnull=False)
    )
    withdrawn = Q(status=Order.Status.CANCELLED)
    for order in Order.objects.filter(quoted | own_account & ~withdrawn).order_by("-pk"):
        if order.amount == line.amount and not (order.payment and order.payment.is_on_statement):
            return [_book_carried_out(order, line, user)]
        if order.amount == -line.amount and (returned := _book_return(order, line, user)):
            return [returned]
    if named:
        return []
    if batch := _find_orders_carried_out(line):
        return [_book_carried_out(order, copy(line), user) for order in batch]
    returns = (_book_return(order, copy(line), user) for order in _find_orders_returned(line))
    return list(filter(None, returns))


def _find_orders_carried_out(line: Payment) -> list[Order]:
    """Return the orders whose sum is this line: those of the file that it names, or of one day."""
    unseen = Q(status=Order.Status.OPEN) | Q(payment__is_on_statement=False)
    quoted = Order.objects.filter(unseen, file=find_file_id(f"{line.reference} {line.label}") or 0)
    whole_file = list(quoted.select_related("payment", "balance"))
    if Money.total((order.amount for order in whole_file), line.currency) == line.amount:
        return whole_file
    fitting = _keep_fitting_groups(line, _group_by_file_and_day(line, unseen), line.amount)
    return fitting[0] if len(fitting) == 1 else []


def _find_orders_returned(line: Payment) -> list[Order]:
    """Return the orders that a return stands for, when it quotes none of our references.

    The orders that staff marked as rejected are tried first.
    """
    if not says_returned(line.label) or says_cheque(line.label):
        return []

    def fitting(which: Q) -> list[list[Order]]:
        days = _group_by_file_and_day(line, which)
        singles = [[order] for day in days if len(day) > 1 for order in day]
        return _keep_fitting_groups(line, days + singles, -line.amount)

    marked = Q(payment__reversal__is_on_statement=False)
    if found := fitting(marked):
        return found[0]
    found = fitting(marked | Q(status__in=[Order.Status.OPEN, Order.Status.DONE]))
    return found[0] if len(found) == 1 else []


def _group_by_file_and_day(line: Payment, which: Q) -> list[list[Order]]:
    recent = Order.objects.filter(
        which, day__range=(line.paid_on - orders.DATE_TOLERANCE, line.paid_on)
    )
    groups = defaultdict(list)
    for order in recent.select_related("payment", "balance"):
        groups[order.file_id, order.day].append(order)
    return list(groups.values())


def _keep_fitting_groups(
    line: Payment, groups: list[list[Order]], amount: Money
) -> list[list[Order]]:
    return [
        group
        for group in groups
        if Money.total((order.amount for order in group), line.currency) == amount
        and all(orders.could_belong_to_order(line, order) for order in group)
    ]


def _find_bounced_payments(line: Payment, named: list[Balance]) -> list[Payment]:
    """Return the payments that bounced, if an outgoing line has their invoices and their sum."""
    if line.amount > 0 or any(balance.document.total < 0 for balance in named):
        return []
    # An overpayment's refund names the invoice too.
    overpaid = Payment.objects.exclude(party=None).filter(unmatched__gte=-line.amount.amount)
    if overpaid.filter(party=line.party_id, currency=line.currency).exists():
        return []
    settling = balances.keep_in_effect(Allocation.objects.filter(balance__in=named))
    came_in = list(Payment.objects.filter(pk__in=settling.values("payment"), is_on_statement=True))
    if whole := [payment for payment in came_in if payment.amount == -line.amount]:
        return whole[:1]
    is_split = len({(payment.paid_on, payment.label) for payment in came_in}) == 1
    return (
        came_in
        if is_split and Money.total((it.amount for it in came_in), line.currency) == -line.amount
        else []
    )


def _find_bounced_cheque(line: Payment, named: list[Balance]) -> Payment | None:
    """Return the one cheque of this sum whose number or invoice a return quotes.

    Its deposit may not be split yet, and staff may have reversed it already.
    """
    if line.amount > 0 or not says_returned(line.label):
        return None
    cheques = Payment.objects.filter(
        Q(method=Payment.Method.CHEQUE) | Q(part_of__isnull=False),
        amount=-line.amount.amount,
        currency=line.currency,
        paid_on__lte=line.paid_on,
        reverses=None,
    ).exclude(reversal__is_on_statement=True)
    settling = balances.keep_in_effect(Allocation.objects.filter(balance__in=named))
    paying = set(settling.values_list("payment", flat=True))
    fitting = [each for each in cheques if each.pk in paying or _is_quoted(each, line)]
    return fitting[0] if len(fitting) == 1 else None


def _book_bounce(cheque: Payment, line: Payment, user: User | None) -> Payment:
    if cheque.is_cancelled:
        return _mark_on_statement(cheque.reversal)
    return balances.reverse_payment(cheque, line, user)


def _is_quoted(payment: Payment, line: Payment) -> bool:
    return len(payment.reference) > 4 and payment.reference in f"{line.label} {line.reference}"


def _book_carried_out(order: Order, line: Payment, user: User | None) -> Payment:
    if order.payment:
        return _mark_on_statement(order.payment)
    orders.carry_out(order, line, user)
    return line


def _book_return(order: Order, line: Payment, user: User | None) -> Payment | None:
    if order.payment is None:
        # The statement that shows it carried out is yet to come.
        orders.carry_out(order, Payment(paid_on=min(order.day, line.paid_on)), user)
    assert order.payment
    reversal = Payment.objects.filter(reverses=order.payment).first()
    if reversal is None:
        return balances.reverse_payment(order.payment, line, user)
    return None if reversal.is_on_statement else _mark_on_statement(reversal)


def _find_entered_by_hand(line: Payment, named: list[Balance]) -> Payment | None:
    """Return the payment that staff already entered for this line, if there is one."""
    # The statement that returns a cheque may be imported before the one that shows it paid in.
    has_bounced = Q(method=Payment.Method.CHEQUE, reversal__is_on_statement=True)
    twins: QuerySet[Payment] = Payment.objects.filter(
        Q(reversal=None) | has_bounced,
        is_on_statement=False,
        amount=line.amount.amount,
        currency=line.currency,
        paid_on__range=(line.paid_on - orders.DATE_TOLERANCE, line.paid_on + orders.DATE_TOLERANCE),
    ).exclude(reverses__is_on_statement=False)
    for twin in twins.order_by("paid_on", "pk"):
        documents = Document.objects.filter(balance__allocations__payment=twin).defer("details")
        settled = {pk for each in documents for pk in (each.pk, *find_corrected_documents(each))}
        is_same_debt = not (named and settled) or settled & {each.pk for each in named}
        is_same_party = line.party_id and twin.party_id == line.party_id
        if _is_quoted(twin, line) or (is_same_party and is_same_debt):
            return twin
    return None


def _split_by_party(line: Payment, named: list[Balance], user: User | None) -> list[Payment]:
    """Book one payment for each customer, when a third party paid for several at once."""
    parts = []
    for party_id in dict.fromkeys(balance.party_id for balance in named):
        own = [balance for balance in named if balance.party_id == party_id]
        part = copy(line)
        part.party_id, part.amount = (
            party_id,
            Money.total((it.outstanding for it in own), line.currency),
        )
        if part.amount:
            automatic_matching.match_automatically(
                balances.store_payment(part), own, part.paid_on, user
            )
            parts.append(part)
    return parts


def _mark_on_statement(payment: Payment) -> Payment:
    payment.refresh_from_db()
    payment.is_on_statement = True
    payment.save()
    return payment
