"""This module plays the demo's past billing runs and their payments.

One invoice was paid short and written off, and one was disputed and rebilled. It leaves the
foundry's last invoice partly unpaid, and one bank line for staff to match.
"""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from quotepart.billing.demo import bill_on, compute_until
from quotepart.billing.documents.issuing import Run, finish_documents
from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.demo import on_day
from quotepart.core.facts import approval
from quotepart.core.models import User
from quotepart.core.periods import add_months
from quotepart.core.roles import Role
from quotepart.payments.desk import disputes, rebilling, write_offs
from quotepart.payments.dunning import reminders
from quotepart.payments.matching import actions
from quotepart.payments.models import (
    Agreement,
    Balance,
    Delivery,
    Euribor,
    LateTerms,
    Mandate,
    Payment,
    Reminder,
    WriteOff,
)
from quotepart.payments.payouts import available
from quotepart.payments.rules.delays import euribor_month
from quotepart.payments.statements.booking import book_line

_MONTHS_AGO = (13, 3, 2, 1)
_IBAN = "FR1420041010050500013M02606"


def load(today: date) -> None:
    runs = [add_months(today.replace(day=1), -back) for back in _MONTHS_AGO]
    LateTerms.objects.create(valid_from=runs[0], legal_percent=Decimal("2.76"), multiple=3)
    for party in Party.objects.filter(reference__in=("SCIERIE", "FOURNIL", "AZUR", "BRAVO")):
        party.iban = _IBAN
        party.save()
    _play_runs(runs[:-1], late_payer="")
    with on_day(runs[-2] + timedelta(15)):
        _play_the_desk()
    _play_runs(runs[-1:], late_payer="FONDERIE")
    book_line(Payment(paid_on=today, amount=Decimal("86.40"), label="VIR M. DURAND FACTURE"), None)
    for arrears in reminders.group_arrears(reminders.find_overdue(today), today):
        reminders.write_letter(arrears, Reminder.Level.REMINDER, None)
    _set_up_direct_debit(Party.objects.get(reference="PAPETERIE"), today)
    compute_until(today)


def bill_small_office(today: date) -> None:
    """Play three runs of a territory's small office, whose last party leaves an invoice unpaid."""
    runs = [add_months(today.replace(day=1), -back) for back in _MONTHS_AGO[1:]]
    _play_runs(runs, late_payer=Party.objects.filter(is_individual=False).latest("pk").reference)
    compute_until(today)


def _play_runs(runs: list[date], late_payer: str) -> None:
    for day in runs:
        bill_on(day)
        with on_day(day):
            _mark_all_sent()
        with on_day(day + timedelta(12)):
            _collect(day + timedelta(12), late_payer if day == runs[-1] else "")


def _play_the_desk() -> None:
    clerk, manager = (User.objects.get(username=role) for role in (Role.CLERK, Role.MANAGER))
    invoices = Document.objects.filter(type=Document.Type.INVOICE, total__gt=0)
    returned = invoices.filter(party__reference="CARRIERE").latest("pk")
    disputes.open_dispute(returned, "La facture doit être adressée au siège.", clerk)
    request = rebilling.request_rebilling([returned], "Adresse de facturation erronée", clerk)
    approval.approve(request, manager)
    finish_documents(Run())

    short = invoices.filter(party__reference="PAPETERIE").latest("pk")
    payment = Payment.objects.get(allocations__balance=short.pk)
    actions.reverse_payment(payment, manager, "Montant mal saisi")
    _pay(short.balance, payment.amount - Money("0.74", short.currency), payment.paid_on)
    small = WriteOff(
        reference=WriteOff.suggest_reference("AP"),
        document=short,
        dated=timezone.localdate(),
        reason=WriteOff.Reason.SMALL_BALANCE,
        amount=Decimal("0.74"),
    )
    write_offs.write_off(small, clerk)
    approval.approve(small, manager)


def _mark_all_sent() -> None:
    for document in Document.objects.filter(deliveries=None):
        document.deliveries.create(
            addressee=document.party,
            email=document.party.email,
            status=Delivery.Status.SENT,
            attempts=1,
            changed_at=timezone.now(),
        )


def _collect(day: date, late_payer: str) -> None:
    for balance in Balance.objects.filter(outstanding__gt=0):
        share = Decimal("0.6") if balance.party.reference == late_payer else 1
        _pay(balance, Money.rounded(balance.outstanding.amount * share, balance.currency), day)
    # One beneficiary is left for a SEPA file.
    for balance in Balance.objects.filter(outstanding__lt=0).exclude(party__reference="SCIERIE"):
        _pay(balance, -available.find_payable_amount(balance), day)


def _pay(balance: Balance, amount: Money, day: date) -> None:
    line = Payment(paid_on=day, amount=amount, currency=balance.currency, label=f"VIR {balance}")
    book_line(line, None)


def _set_up_direct_debit(party: Party, today: date) -> None:
    Mandate.objects.create(reference="RUM-0001", party=party, iban=_IBAN, signed_on=today)
    Agreement.objects.create(party=party, starts_on=today, method=Agreement.Method.DEBIT, days=15)
    Euribor.objects.create(month=euribor_month(today), rate_percent=Decimal("1.9"))
