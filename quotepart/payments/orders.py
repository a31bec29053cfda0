"""What may go into a SEPA file, and what becomes of each order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.approval import StepRefusedError
from quotepart.core.calendars import TARGET
from quotepart.core.models import EditRequest, User
from quotepart.core.text import Text
from quotepart.payments import balances, passing
from quotepart.payments.models import Balance, Mandate, Order, Payment, SepaFile
from quotepart.payments.models.payments import BalanceQuerySet

# How far the bank's day may be from the one that staff or an order gave.
NEAR = timedelta(days=10)


@dataclass(frozen=True)
class Proposal:
    balance: Balance
    amount: Decimal
    day: date
    holder: Party
    iban: str
    mandate: Mandate | None = None
    obstacle: Text = ""

    @property
    def size(self) -> Decimal:
        return abs(self.amount)

    @property
    def token(self) -> str:
        """Changes with anything that a manager checks."""
        return f"{self.balance.pk}:{self.amount:f}:{self.iban}"


def candidates(kind: str) -> BalanceQuerySet:
    free = Balance.objects.open().filter(currency="EUR").exclude(orders__status=Order.Status.OPEN)
    linked = free.select_related("document", "party")
    if kind == SepaFile.Type.DEBIT:
        return linked.filter(outstanding__gt=0, document__terms__has_key="debit")
    return linked.filter(outstanding__lt=0)


def proposals(kind: str, chosen: Iterable[Balance], today: date) -> Iterator[Proposal]:
    tomorrow, listed = TARGET.add_working_days(today, 1), list(chosen)
    if kind == SepaFile.Type.TRANSFER:
        changing = set(EditRequest.objects.waiting_on(Party).values_list("object_id", flat=True))
        payable, awaited = passing.payables(listed), _awaiting_a_debit(listed)
        for balance in listed:
            if amount := payable[balance.pk]:
                yield _transfer(
                    balance, amount, tomorrow, balance.party_id not in changing, balance in awaited
                )
        return
    payers = Party.objects.in_bulk({_payer_id(balance) for balance in listed})
    mandates = Mandate.in_force(payers, today)
    for balance in listed:
        day = TARGET.add_working_days(max(balance.due_on, tomorrow), 0)
        yield _debit(balance, day, payers[_payer_id(balance)], mandates.get(_payer_id(balance)))


def _awaiting_a_debit(credits: list[Balance]) -> set[Balance]:
    """Those that correct an invoice whose debit may yet be rejected."""
    debited = Balance.objects.filter(
        party__in={each.party_id for each in credits},
        orders__status=Order.Status.OPEN,
        outstanding__gt=0,
    )
    return {
        credit
        for invoice in debited.select_related("document")
        for credit in balances.open_corrections(invoice)
    }


def _payer_id(balance: Balance) -> int:
    terms = balance.document.terms
    return terms["addressee_id"] if terms.get("is_delegate") else balance.party_id


def _debit(balance: Balance, day: date, payer: Party, mandate: Mandate | None) -> Proposal:
    if mandate and day < (mandate.revoked_on or date.max):
        return Proposal(balance, balance.outstanding, day, payer, mandate.iban, mandate)
    message = _("{party} pays by direct debit and has no mandate in force. Enter it.")
    return Proposal(
        balance, balance.outstanding, day, payer, "", None, format_lazy(message, party=payer)
    )


def _transfer(
    balance: Balance, amount: Decimal, day: date, is_approved: bool, awaits_a_debit: bool
) -> Proposal:
    party, obstacle = balance.party, None
    if awaits_a_debit:
        obstacle = _("It corrects an invoice whose debit is still at the bank.")
    elif not is_approved:
        obstacle = _("A manager must approve its IBAN first.")
    elif not party.iban:
        obstacle = _("It has no IBAN.")
    return Proposal(balance, -amount, day, party, party.iban, None, obstacle or "")


def carry_out(order: Order, payment: Payment, user: User | None) -> None:
    """`payment` gives the day and the wording."""
    balance = Balance.objects.get(pk=order.balance_id)
    payment.amount, payment.currency, payment.party_id = order.amount, "EUR", balance.party_id
    payment.label = payment.label or f"{order.file} {balance}"
    order.status, order.payment = Order.Status.DONE, balances.record(payment)
    order.save()
    if amount := balances.overlap(payment.unmatched, balance.outstanding):
        # The issuer chose the day, so a debit is late only if an earlier one was rejected.
        is_retry = balance.orders.filter(status=Order.Status.REJECTED).exists()
        value_on = payment.paid_on if is_retry else min(payment.paid_on, balance.due_on)
        balances.allocate(payment, balance, amount, user, value_on)


def confirm_file(file: SepaFile, today: date, user: User) -> None:
    due = list(file.orders.filter(status=Order.Status.OPEN, day__lte=today))
    if not due:
        raise StepRefusedError(_("None of its open orders has reached its day."))
    for order in due:
        carry_out(order, Payment(paid_on=order.day, reference=str(order)), user)


def cancel_file(file: SepaFile) -> None:
    if file.orders.exclude(status=Order.Status.OPEN).exists():
        raise StepRefusedError(_("The bank has acted on this file, so it cannot be cancelled."))
    file.orders.update(status=Order.Status.CANCELLED)
    balances.reopen(Balance.objects.filter(orders__file=file))


def reject(order: Order, today: date, user: User) -> None:
    """As the bank shows it: carried out, then returned."""
    if order.status == Order.Status.OPEN:
        carry_out(order, Payment(paid_on=min(order.day, today), reference=str(order)), user)
    if order.status == Order.Status.DONE and order.payment:
        reversal = Payment(paid_on=today, label=f"Rejet {order.balance}", reference=str(order))
        shown = _unmatched_return(order, order.payment)
        balances.reverse_payment(order.payment, shown or reversal, user)


def _unmatched_return(order: Order, payment: Payment) -> Payment | None:
    """The statement may have shown the return already, in words that told nothing."""
    lines = Payment.objects.filter(
        amount=-payment.amount,
        unmatched=-payment.amount,
        currency=payment.currency,
        paid_on__range=(payment.paid_on, payment.paid_on + NEAR),
        is_on_statement=True,
        is_set_aside=False,
    )
    fitting = [line for line in lines if may_be(line, order)]
    return fitting[0] if len(fitting) == 1 else None


def may_be(line: Payment, order: Order) -> bool:
    """Whether nothing in a statement's line points to anyone else."""
    if line.iban:
        return line.iban == order.iban
    return line.party_id in (None, order.balance.party_id) and not line.counterparty
