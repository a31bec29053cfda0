"""This module tells from which day a direct debit stops late interest."""

from datetime import date

from django.db.models import Max, Subquery

from quotepart.payments.models import Dispute, Order, PaymentPlan


def find_day_counted(order: Order) -> date | None:
    """Return the day on which a debit counts as paid, or None if only its real day counts.

    The issuer chooses a debit's day, so it counts on the due date unless the party delayed it.
    A rejected debit and a payment plan do that, and so does a dispute for as long as it is open.
    """
    balance = order.balance
    is_retry = balance.orders.filter(status=Order.Status.REJECTED).exists()
    # No plan is approved while a debit is at the bank, so any plan came before this order.
    if is_retry or PaymentPlan.objects.approved().filter(document=balance.pk).exists():
        return None
    # A dispute that was still open when the file was made would have kept the order out of it.
    made_on = Order.objects.filter(pk=order.pk).values("file__made_on")
    earlier = Dispute.objects.filter(document=balance.pk, closed_on__lte=Subquery(made_on))
    closed_on = earlier.aggregate(last=Max("closed_on"))["last"]
    return max(balance.due_on, closed_on or date.min)
