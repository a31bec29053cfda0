"""Last month's documents were sent. Most are paid, one only in part, and one line is a puzzle."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from quotepart.billing.demo import compute_until
from quotepart.billing.models import Document, Party, Scope
from quotepart.core.demo import on_day
from quotepart.core.money import round_to_unit
from quotepart.core.periods import add_months
from quotepart.payments import passing, reminders
from quotepart.payments.charges import PENALTIES, late_invoices
from quotepart.payments.models import (
    Agreement,
    Balance,
    Delivery,
    Euribor,
    LateTerms,
    Mandate,
    Payment,
    Reminder,
)
from quotepart.payments.rules.delays import euribor_month
from quotepart.payments.statements.booking import book_line

_IBAN = "FR1420041010050500013M02606"


def load(today: date) -> None:
    issued_on = add_months(today.replace(day=1), -1)
    LateTerms.objects.create(valid_from=issued_on, legal_percent=Decimal("2.76"), multiple=3)
    for party in Party.objects.filter(document__total__lt=0, document__currency="EUR").distinct():
        party.iban = _IBAN
        party.save()
    with on_day(issued_on):
        for document in Document.objects.all():
            document.deliveries.create(
                addressee=document.party,
                email=document.party.email,
                status=Delivery.Status.SENT,
                attempts=1,
                changed_at=timezone.now(),
            )
    with on_day(issued_on + timedelta(12)):
        _collect(issued_on + timedelta(12))
    book_line(Payment(paid_on=today, amount=Decimal("86.40"), label="VIR M. DURAND FACTURE"), None)
    for arrears in reminders.group(reminders.overdue(today), today):
        reminders.write_letter(arrears, Reminder.Level.REMINDER, None)
    Scope.objects.ensure(PENALTIES.name, late_invoices())
    compute_until(PENALTIES, today)
    _direct_debit(Party.objects.get(reference="SENNE"), today)


def _collect(day: date) -> None:
    for balance in Balance.objects.filter(outstanding__gt=0):
        share = Decimal("0.6") if balance.party.reference == "FONDERIE" else 1
        _pay(balance, round_to_unit(balance.outstanding * share, balance.currency), day)
    # The euros are left for a SEPA file.
    for balance in Balance.objects.filter(outstanding__lt=0).exclude(currency="EUR"):
        _pay(balance, -passing.payable(balance), day)


def _pay(balance: Balance, amount: Decimal, day: date) -> None:
    line = Payment(paid_on=day, amount=amount, currency=balance.currency, label=f"VIR {balance}")
    book_line(line, None)


def _direct_debit(party: Party, today: date) -> None:
    Mandate.objects.create(reference="RUM-0001", party=party, iban=_IBAN, signed_on=today)
    Agreement.objects.create(party=party, starts_on=today, method=Agreement.Method.DEBIT, days=15)
    Euribor.objects.create(month=euribor_month(today), rate_percent=Decimal("1.9"))
