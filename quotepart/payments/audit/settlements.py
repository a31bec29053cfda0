"""This module checks balances, payments and orders, and lists all of this app's audit checks."""

from collections.abc import Iterator

from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.models import Document
from quotepart.core.currency import Money
from quotepart.core.money import ZERO, overlap
from quotepart.payments.audit import invariants, pools, splits
from quotepart.payments.balances import keep_in_effect
from quotepart.payments.models import Allocation, Balance, Order, Payment, SepaFile


def check_balances() -> Iterator[str]:
    for document in Document.objects.filter(balance=None):
        yield _("{number} has no balance.").format(number=document)
    sums = Balance.objects.annotate(
        settled=Sum("allocations__amount"),
        lost=Sum("allocations__amount", filter=Q(allocations__write_off__isnull=False)),
    )
    rows = sums.values_list(
        *("document__number", "document__total", "outstanding", "written_off"),
        *("settled", "lost", "settled_on"),
    )
    for number, total, outstanding, written_off, settled, lost, settled_on in rows.iterator():
        is_right = outstanding == total - (settled or ZERO) == overlap(outstanding, total)
        is_right &= written_off == (lost or ZERO)
        if not is_right or bool(outstanding) == bool(settled_on):
            yield _("{number}: what is left differs from its settlements.").format(number=number)


def check_payments() -> Iterator[str]:
    for payment in Payment.objects.annotate(matched=Sum("allocations__amount")).iterator():
        left = payment.amount - Money(payment.matched or ZERO, payment.currency)
        if not payment.unmatched == left == overlap(left, payment.amount):
            yield _("{number}: what is left differs from its settlements.").format(number=payment)
    for reversal in Payment.objects.exclude(reverses=None).exclude(amount=-F("reverses__amount")):
        yield _("{number} is not the opposite of what it reverses.").format(number=reversal)
    linked = keep_in_effect(Allocation.objects.filter(payment__isnull=False, balance__isnull=False))
    own = Q(payment__party=F("balance__party"), payment__currency=F("balance__currency"))
    for row in linked.exclude(own):
        yield _("{number} settles another account's document.").format(number=row.payment)


def check_orders() -> Iterator[str]:
    for file in SepaFile.objects.iterator(10):
        orders, content = list(file.orders.all()), bytes(file.content)
        is_quoted = all(f">{order}<".encode() in content for order in orders)
        if (
            not is_quoted
            or abs(Money.total((order.amount for order in orders), file.currency)) != file.total
        ):
            yield _("{file} differs from its orders.").format(file=file)
    done = Order.objects.filter(status=Order.Status.DONE)
    for order in done.exclude(payment__amount=F("amount")):
        yield _("{file} differs from its orders.").format(file=order.file)


PAYMENT_CHECKS = (
    (gettext_lazy("Documents against their settlements"), check_balances),
    (gettext_lazy("Payments"), check_payments),
    (gettext_lazy("Split lines against their parts"), splits.check_splits),
    (gettext_lazy("SEPA files"), check_orders),
    (gettext_lazy("Orders stay within their accounts"), invariants.check_orders_against_accounts),
    (gettext_lazy("Payouts stay within what was collected"), pools.check_pools),
    (gettext_lazy("Cancelled debts leave nothing"), invariants.check_cancellations),
    (gettext_lazy("Cancelling documents mirror their originals"), invariants.check_mirrors),
    (gettext_lazy("Closed periods stay as they were"), invariants.check_closings),
    (gettext_lazy("Past days stay as they were"), invariants.check_booking_days),
    (gettext_lazy("Journals"), invariants.check_reports),
)
