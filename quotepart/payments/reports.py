"""A party's statement of account, the aged balance and the VAT summary."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, QuerySet, Sum

from quotepart.billing.documents.totals import VatSubtotal
from quotepart.billing.models import Document, Party
from quotepart.core.money import ZERO, round_to_unit
from quotepart.payments.models import Allocation, Balance, Payment

# Days overdue at which each column of the aged balance ends. The last has no end.
AGE_LIMITS = (0, 30, 60, 90)


@dataclass
class Account:
    """In one currency. Positive when the party owes the issuer."""

    currency: str
    opening: Decimal = ZERO
    # Each a day, a document or a payment, its amount, and the balance after it.
    movements: list[tuple[date, Document | Payment, Decimal, Decimal]] = field(default_factory=list)

    @property
    def closing(self) -> Decimal:
        return self.movements[-1][3] if self.movements else self.opening


def owed_by(
    documents: QuerySet[Document], payments: QuerySet[Payment]
) -> dict[tuple[int, str], Decimal]:
    """Documents less payments, by party and currency."""
    owed: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for rows, column, sign in (
        (documents, "total", 1),
        (payments.exclude(party=None), "amount", -1),
    ):
        for party, currency, total in (
            rows.values_list("party", "currency").annotate(Sum(column)).order_by()
        ):
            owed[party, currency] += sign * total
    return owed


def statement(party: Party, first: date, last: date) -> list[Account]:
    documents, payments = party.document_set.all(), party.payments.all()
    earlier = owed_by(documents.filter(issued_on__lt=first), payments.filter(paid_on__lt=first))
    accounts = {currency: Account(currency, total) for (_party, currency), total in earlier.items()}
    movements: list[tuple[date, Document | Payment, Decimal]] = [
        *((it.issued_on, it, it.total) for it in documents.filter(issued_on__range=(first, last))),
        *((it.paid_on, it, -it.amount) for it in payments.filter(paid_on__range=(first, last))),
    ]
    movements.sort(key=lambda it: (it[0], isinstance(it[1], Payment), it[1].pk))
    for day, moved, amount in movements:
        account = accounts.setdefault(moved.currency, Account(moved.currency))
        account.movements.append((day, moved, amount, account.closing + amount))
    return [accounts[currency] for currency in sorted(accounts)]


@dataclass
class Aged:
    party: Party | None
    currency: str
    # Not yet due, then by age, then what the issuer owes or has not matched.
    columns: list[Decimal] = field(default_factory=lambda: [ZERO] * (len(AGE_LIMITS) + 2))

    @property
    def total(self) -> Decimal:
        return sum(self.columns, ZERO)


def aged_balance(day: date) -> list[Aged]:
    """As it stood at the end of that day. Each currency ends with its total."""
    later = Allocation.objects.filter(booked_on__gt=day).exclude(balance=None)
    since = dict(later.values_list("balance").annotate(Sum("amount")).order_by())
    balances = Balance.objects.filter(
        Q(settled_on=None) | Q(pk__in=later.values("balance")), document__issued_on__lte=day
    )
    owed = owed_by(
        Document.objects.filter(issued_on__lte=day), Payment.objects.filter(paid_on__lte=day)
    )
    rows: dict[tuple[int, str], Aged] = {key: Aged(None, key[1]) for key in owed}
    columns = ("pk", "party", "currency", "due_on", "outstanding")
    for pk, party_id, currency, due_on, outstanding in balances.values_list(*columns):
        if (left := outstanding + since.get(pk, ZERO)) > 0:
            rows[party_id, currency].columns[bisect_left(AGE_LIMITS, (day - due_on).days)] += left
    for key, row in rows.items():
        row.columns[-1] = owed[key] - row.total
    rows = {key: row for key, row in rows.items() if any(row.columns)}
    parties = Party.objects.in_bulk({party_id for party_id, _currency in rows})
    totals: dict[str, Aged] = {}
    for (party_id, currency), row in rows.items():
        row.party = parties[party_id]
        total = totals.setdefault(currency, Aged(None, currency))
        total.columns = [sum(pair, ZERO) for pair in zip(total.columns, row.columns, strict=True)]
    return sorted(
        (*rows.values(), *totals.values()),
        key=lambda row: (row.currency, row.party is None, -row.total),
    )


@dataclass
class VatRow:
    currency: str
    percent: Decimal | None
    base: Decimal = ZERO
    tax: Decimal = ZERO
    collected_base: Decimal = ZERO
    collected_tax: Decimal = ZERO


def vat_summary(first: date, last: date) -> list[VatRow]:
    """On documents issued, and on what was settled: services owe VAT when they are paid."""
    rows: dict[tuple[str, Decimal | None], VatRow] = {}

    def parts(currency: str, stored: list[dict[str, str]]) -> list[tuple[VatRow, VatSubtotal]]:
        return [
            (rows.setdefault((currency, each.percent), VatRow(currency, each.percent)), each)
            for each in map(VatSubtotal.from_json, stored)
        ]

    invoices = Document.objects.exclude(type=Document.Type.SETTLEMENT_LETTER)
    for currency, vat in invoices.filter(issued_on__range=(first, last)).values_list(
        "currency", "vat"
    ):
        for row, subtotal in parts(currency, vat):
            row.base += subtotal.base
            row.tax += subtotal.tax
    settled = Allocation.objects.filter(
        booked_on__range=(first, last), balance__document__in=invoices
    )
    columns = ("amount", "balance__currency", "balance__document__total", "balance__document__vat")
    for amount, currency, total, vat in settled.values_list(*columns):
        share = Fraction(amount) / Fraction(total)
        for row, subtotal in parts(currency, vat):
            row.collected_base += round_to_unit(share * Fraction(subtotal.base), currency)
            row.collected_tax += round_to_unit(share * Fraction(subtotal.tax), currency)
    return sorted(
        rows.values(), key=lambda row: (row.currency, row.percent is None, -(row.percent or 0))
    )
