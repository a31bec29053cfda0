"""This module records that SEPA orders were carried out, rejected or cancelled."""

from datetime import date, timedelta

from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import User
from quotepart.core.money import overlap
from quotepart.core.roles import Role
from quotepart.payments import balances
from quotepart.payments.dunning.debits import find_day_counted
from quotepart.payments.models import Balance, Order, Payment, SepaFile

# The bank's day may be this far from the one that staff or an order gave.
DATE_TOLERANCE = timedelta(days=10)


def carry_out(order: Order, payment: Payment, user: User | None) -> None:
    """Record an order's payment and settle its document.

    `payment` gives the day and the wording.
    """
    balance = Balance.objects.get(pk=order.balance_id)
    payment.currency, payment.amount, payment.party_id = "EUR", order.amount, balance.party_id
    payment.method = Payment.Method.DEBIT if order.amount > 0 else Payment.Method.TRANSFER
    payment.label = payment.label or f"{order.file} {balance}"
    order.status, order.payment = Order.Status.DONE, balances.store_payment(payment)
    order.save()
    if amount := overlap(payment.unmatched, balance.outstanding):
        value_on = min(payment.paid_on, find_day_counted(order) or date.max)
        balances.allocate(payment, balance, amount, payment.paid_on, user, value_on)
    balances.apply_corrections([balance])


@business_action(Role.CLERK, balances.LOCK)
def confirm_file(file: SepaFile, today: date, user: User) -> None:
    due = list(file.orders.filter(status=Order.Status.OPEN, day__lte=today))
    if not due:
        raise StepRefusedError(_("None of its open orders has reached its day."))
    for order in due:
        carry_out(order, Payment(paid_on=order.day, reference=str(order)), user)
    record_action(file, _("Orders confirmed as carried out"), user)


@business_action(Role.MANAGER, balances.LOCK)
def cancel_file(file: SepaFile, user: User, reason: str) -> None:
    if file.is_cancelled:
        raise StepRefusedError(_("This file is cancelled. It must not go to the bank."))
    if file.orders.exclude(status=Order.Status.OPEN).exists():
        raise StepRefusedError(_("The bank has acted on this file, so it cannot be cancelled."))
    record_action(file, _("File cancelled"), user, clean_reason(reason))
    file.orders.update(status=Order.Status.CANCELLED)
    balances.apply_corrections(Balance.objects.filter(orders__file=file))


@business_action(Role.MANAGER, balances.LOCK)
def reject_order(order: Order, today: date, user: User, reason: str) -> None:
    """Record a rejected order as the bank shows it: carried out, then returned."""
    reason = clean_reason(reason)
    if order.status == Order.Status.OPEN:
        carry_out(order, Payment(paid_on=min(order.day, today), reference=str(order)), user)
    if order.status != Order.Status.DONE or order.payment is None:
        raise StepRefusedError(_("This order is rejected or cancelled already."))
    reversal = Payment(paid_on=today, label=f"Rejet {order.balance}", reference=str(order))
    shown = _find_unmatched_return(order, order.payment)
    balances.reverse_payment(order.payment, shown or reversal, user, reason)


def _find_unmatched_return(order: Order, payment: Payment) -> Payment | None:
    """Return the one unmatched statement line that fits this order's return, if there is one.

    A statement may have shown the return already, in words that did not identify it.
    """
    lines = Payment.objects.filter(
        amount=-payment.amount.amount,
        unmatched=-payment.amount.amount,
        currency=payment.currency,
        paid_on__range=(payment.paid_on, payment.paid_on + DATE_TOLERANCE),
        is_on_statement=True,
        is_set_aside=False,
    )
    fitting = [line for line in lines if could_belong_to_order(line, order)]
    return fitting[0] if len(fitting) == 1 else None


def could_belong_to_order(line: Payment, order: Order) -> bool:
    """Tell whether a statement's line could be this order's: nothing in it points elsewhere."""
    if line.iban:
        return line.iban == order.iban
    return line.party_id in (None, order.balance.party_id) and not line.counterparty
