"""The audit's checks on payments. Each yields its faults, in words."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.models import Document, Party
from quotepart.core.money import ZERO, total_of
from quotepart.payments import journals
from quotepart.payments.balances import in_effect, overlap
from quotepart.payments.models import Allocation, Balance, Order, Payment, SepaFile


def check_balances() -> Iterator[str]:
    for document in Document.objects.filter(balance=None):
        yield _("{number} has no balance.").format(number=document)
    rows = Balance.objects.annotate(settled=Sum("allocations__amount")).values_list(
        "document__number", "document__total", "outstanding", "settled", "settled_on"
    )
    for number, total, outstanding, settled, settled_on in rows.iterator():
        is_right = outstanding == total - (settled or ZERO) == overlap(outstanding, total)
        if not is_right or bool(outstanding) == bool(settled_on):
            yield _("{number}: what is left differs from its settlements.").format(number=number)


def check_payments() -> Iterator[str]:
    for payment in Payment.objects.annotate(matched=Sum("allocations__amount")).iterator():
        left = payment.amount - (payment.matched or ZERO)
        if not payment.unmatched == left == overlap(left, payment.amount):
            yield _("{number}: what is left differs from its settlements.").format(number=payment)
    for reversal in Payment.objects.exclude(reverses=None).exclude(amount=-F("reverses__amount")):
        yield _("{number} is not the opposite of what it reverses.").format(number=reversal)
    linked = in_effect(Allocation.objects.filter(payment__isnull=False, balance__isnull=False))
    own = Q(payment__party=F("balance__party"), payment__currency=F("balance__currency"))
    for row in linked.exclude(own):
        yield _("{number} settles another account's document.").format(number=row.payment)


def check_orders() -> Iterator[str]:
    for file in SepaFile.objects.iterator(10):
        orders, content = list(file.orders.all()), bytes(file.content)
        is_quoted = all(f">{order}<".encode() in content for order in orders)
        if not is_quoted or abs(total_of(order.amount for order in orders)) != file.total:
            yield _("{file} differs from its orders.").format(file=file)
    done = Order.objects.filter(status=Order.Status.DONE)
    for order in done.exclude(payment__amount=F("amount")):
        yield _("{file} differs from its orders.").format(file=order.file)


def check_journals() -> Iterator[str]:
    """Customer accounts in the journals, against what the documents and payments have left."""
    accounts: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for year, currency in journals.books():
        for entry in journals.entries(year, currency):
            if total_of(entry.amounts.values()):
                yield _("The entry of {number} is not balanced.").format(number=entry.piece)
            if entry.party:
                accounts[entry.party.pk, currency] += entry.amounts.get(journals.CUSTOMERS, ZERO)
    for rows, column, sign in (
        (Balance.objects.all(), "outstanding", -1),
        (Payment.objects.exclude(party=None), "unmatched", 1),
    ):
        for party_id, currency, left in (
            rows.values_list("party", "currency").annotate(Sum(column)).order_by()
        ):
            accounts[party_id, currency] += sign * left
    for party in Party.objects.filter(pk__in=[key[0] for key, gap in accounts.items() if gap]):
        yield _("The account of {party} differs from its documents less its payments.").format(
            party=party
        )


CHECKS = (
    (gettext_lazy("Documents against their settlements"), check_balances),
    (gettext_lazy("Payments"), check_payments),
    (gettext_lazy("SEPA files"), check_orders),
    (gettext_lazy("Journals"), check_journals),
)
