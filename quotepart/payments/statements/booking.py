"""From a statement's line to a payment, unless the product knew of that money already."""

from collections import defaultdict
from copy import copy
from datetime import timedelta

from django.db.models import Q, QuerySet

from quotepart.core.models import User
from quotepart.core.money import total_of
from quotepart.payments import balances, matching, orders
from quotepart.payments.models import Allocation, Balance, Order, Payment
from quotepart.payments.rules.references import order_id

# How far the bank's day may be from the one that staff or an order gave.
_NEAR = timedelta(days=10)


def book_line(line: Payment, user: User | None) -> list[Payment]:
    """Returns the payments that the line stands for."""
    line.is_on_statement = True
    named = matching.named_by(line)
    line.party_id = matching.party_of(line, named)
    if known := _as_orders(line, named, user):
        return known
    if twin := _entered_by_hand(line, named):
        return [_seen(twin)]
    if bounced := _bounced(line, named):
        return [balances.reverse_payment(bounced, line, user)]
    if line.party_id is None and total_of(it.outstanding for it in named) == line.amount:
        return _split(line, named, user)
    matching.match(balances.record(line), named, user)
    return [line]


def _as_orders(line: Payment, named: list[Balance], user: User | None) -> list[Payment]:
    if line.currency != "EUR":
        return []
    quoted = Q(pk=order_id(f"{line.reference} {line.label}"))
    # Without our reference, a line that names the document may as well be the party's own transfer.
    own_account = Q(balance__in=named) & (
        Q(amount__lt=0) | Q(amount=-line.amount, payment__isnull=False)
    )
    for order in Order.objects.filter(quoted | own_account).order_by("-pk"):
        if order.amount == line.amount and not (order.payment and order.payment.is_on_statement):
            return [_carried_out(order, line, user)]
        if order.amount == -line.amount and (returned := _returned(order, line, user)):
            return [returned]
    if named:
        return []
    batch = _batch(line)
    return [_carried_out(order, copy(line), user) for order in batch]


def _batch(line: Payment) -> list[Order]:
    """The orders of one file and day, if the bank booked just their sum."""
    unseen = Order.objects.filter(
        Q(status=Order.Status.OPEN) | Q(payment__is_on_statement=False),
        day__range=(line.paid_on - _NEAR, line.paid_on),
    )
    groups = defaultdict(list)
    for order in unseen.select_related("payment", "balance"):
        groups[order.file_id, order.day].append(order)
    fitting = [
        group
        for group in groups.values()
        if total_of(order.amount for order in group) == line.amount
        and all(_may_be(line, order) for order in group)
    ]
    return fitting[0] if len(fitting) == 1 else []


def _may_be(line: Payment, order: Order) -> bool:
    if line.iban:
        return line.iban == order.iban
    return line.party_id in (None, order.balance.party_id) and not line.counterparty


def _bounced(line: Payment, named: list[Balance]) -> Payment | None:
    """Money that leaves in the name of an invoice is the return of the same sum, if one came in."""
    if line.amount > 0 or any(balance.document.total < 0 for balance in named):
        return None
    settling = balances.in_effect(Allocation.objects.filter(balance__in=named))
    came_in = Payment.objects.filter(
        allocations__in=settling, amount=-line.amount, is_on_statement=True
    )
    # An overpayment's refund names the invoice too.
    is_refund = Payment.objects.filter(party=line.party_id, unmatched__gte=-line.amount).exists()
    return None if is_refund else came_in.first()


def _carried_out(order: Order, line: Payment, user: User | None) -> Payment:
    if order.payment:
        return _seen(order.payment)
    orders.carry_out(order, line, user)
    return line


def _returned(order: Order, line: Payment, user: User | None) -> Payment | None:
    if order.payment is None:
        # The statement that shows it carried out is yet to come.
        orders.carry_out(order, Payment(paid_on=min(order.day, line.paid_on)), user)
    assert order.payment
    reversal = Payment.objects.filter(reverses=order.payment).first()
    if reversal is None:
        return balances.reverse_payment(order.payment, line, user)
    return None if reversal.is_on_statement else _seen(reversal)


def _entered_by_hand(line: Payment, named: list[Balance]) -> Payment | None:
    twins: QuerySet[Payment] = Payment.objects.filter(
        is_on_statement=False,
        amount=line.amount,
        currency=line.currency,
        paid_on__range=(line.paid_on - _NEAR, line.paid_on + _NEAR),
        reversal=None,
    ).exclude(reverses__is_on_statement=False)
    for twin in twins.order_by("paid_on", "pk"):
        is_quoted = len(twin.reference) > 4 and twin.reference in f"{line.label} {line.reference}"
        settled = set(twin.allocations.exclude(balance=None).values_list("balance", flat=True))
        is_same_debt = not (named and settled) or settled & {each.pk for each in named}
        if is_quoted or (line.party_id and twin.party_id == line.party_id and is_same_debt):
            return twin
    return None


def _split(line: Payment, named: list[Balance], user: User | None) -> list[Payment]:
    """A third party paid for several customers at once."""
    parts = []
    for party_id in dict.fromkeys(balance.party_id for balance in named):
        own = [balance for balance in named if balance.party_id == party_id]
        part = copy(line)
        part.party_id, part.amount = party_id, total_of(it.outstanding for it in own)
        if part.amount:
            matching.match(balances.record(part), own, user)
            parts.append(part)
    return parts


def _seen(payment: Payment) -> Payment:
    payment.refresh_from_db()
    payment.is_on_statement = True
    payment.save()
    return payment
