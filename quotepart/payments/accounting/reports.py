"""This module computes a party's statement of account, the aged balance and the tax summary."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from operator import itemgetter

from django.db.models import Q, QuerySet, Sum

from quotepart.billing.documents.totals import TaxSubtotal, read_subtotals
from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.money import ZERO, round_to_unit
from quotepart.core.taxes import UNTAXED, Tax
from quotepart.payments.models import Allocation, Balance, Payment, Reassignment

# Each column of the aged balance ends at this many days overdue. The last has no end.
AGE_LIMITS = (0, 30, 60, 90)


Moved = Document | Payment | Reassignment


@dataclass
class Account:
    """This is a party's account in one currency. It is positive when the party owes the issuer."""

    currency: str
    opening: Money
    # Each movement has a day, what moved the account, its amount, and the balance after it.
    movements: list[tuple[date, Moved, Money, Money]] = field(default_factory=list)

    @property
    def closing(self) -> Money:
        return self.movements[-1][3] if self.movements else self.opening


def sum_owed_on(day: date, party: Party | None = None) -> dict[tuple[int, str], Decimal]:
    """Return documents less payments at the end of a day, by party and currency."""
    own = Q(party=party) if party else Q(party__isnull=False)
    owed: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for rows, column, sign in (
        (Document.objects.filter(own, issued_on__lte=day), "total", 1),
        (Payment.objects.filter(own, paid_on__lte=day), "amount", -1),
    ):
        sums = rows.values_list("party", "currency").annotate(whole=ExactSum(column)).order_by()
        for party_id, currency, total in sums:
            owed[party_id, currency] += sign * total
    # A payment that was moved since then was still on its former account.
    later = Reassignment.objects.filter(booked_on__gt=day, payment__paid_on__lte=day)
    for move in (later.filter(_moves_of(party)) if party else later).select_related("payment"):
        for party_id, sign in ((move.to_party_id, 1), (move.from_party_id, -1)):
            if party_id and (party is None or party_id == party.pk):
                owed[party_id, move.payment.currency] += sign * move.payment.amount.amount
    return owed


def _moves_of(party: Party) -> Q:
    return Q(from_party=party) | Q(to_party=party)


def build_statement(party: Party, first: date, last: date) -> list[Account]:
    earlier = sum_owed_on(first - timedelta(1), party)
    accounts = {
        currency: Account(currency, Money(total, currency))
        for (_party, currency), total in earlier.items()
    }
    # The sort keeps each day's documents before its payments, and those before their moves.
    for day, moved, currency, amount in sorted(
        _list_movements(party, first, last), key=itemgetter(0)
    ):
        account = accounts.setdefault(currency, Account(currency, amount.zero))
        account.movements.append((day, moved, amount, account.closing + amount))
    return [each for _code, each in sorted(accounts.items()) if each.opening or each.movements]


def _list_movements(
    party: Party, first: date, last: date
) -> Iterator[tuple[date, Moved, str, Money]]:
    for document in party.document_set.filter(issued_on__range=(first, last)).order_by("pk"):
        yield document.issued_on, document, document.currency, document.total
    moves = Reassignment.objects.filter(_moves_of(party))
    ever_own = Payment.objects.filter(Q(party=party) | Q(pk__in=moves.values("payment")))
    listed = ever_own.filter(paid_on__range=(first, last)).select_related("party")
    for payment in listed.prefetch_related("reassignments__from_party").order_by("pk"):
        if payment.first_party == party:
            yield payment.paid_on, payment, payment.currency, -payment.amount
    for move in moves.filter(booked_on__range=(first, last)).select_related("payment"):
        sign = -1 if move.to_party_id == party.pk else 1
        yield move.booked_on, move, move.payment.currency, move.payment.amount * sign


@dataclass
class AgedRow:
    party: Party | None
    currency: str
    # The columns hold what is not yet due, then each age, then credits and unmatched payments.
    columns: list[Decimal] = field(default_factory=lambda: [ZERO] * (len(AGE_LIMITS) + 2))

    @property
    def total(self) -> Decimal:
        return sum(self.columns, ZERO)


def build_aged_balance(day: date) -> list[AgedRow]:
    """Return the aged balance at the end of that day. Each currency's rows end with their total."""
    later = Allocation.objects.filter(booked_on__gt=day).exclude(balance=None)
    since = dict(later.values_list("balance").annotate(Sum("amount")).order_by())
    balances = Balance.objects.filter(
        Q(settled_on=None) | Q(pk__in=later.values("balance")), document__issued_on__lte=day
    )
    owed = sum_owed_on(day)
    rows: dict[tuple[int, str], AgedRow] = {key: AgedRow(None, key[1]) for key in owed}
    columns = ("pk", "party", "currency", "due_on", "outstanding")
    for pk, party_id, currency, due_on, outstanding in balances.values_list(*columns):
        if (left := outstanding + since.get(pk, ZERO)) > 0:
            rows[party_id, currency].columns[bisect_left(AGE_LIMITS, (day - due_on).days)] += left
    for key, row in rows.items():
        row.columns[-1] = owed[key] - row.total
    rows = {key: row for key, row in rows.items() if any(row.columns)}
    parties = Party.objects.in_bulk({party_id for party_id, _currency in rows})
    totals: dict[str, AgedRow] = {}
    for (party_id, currency), row in rows.items():
        row.party = parties[party_id]
        total = totals.setdefault(currency, AgedRow(None, currency))
        total.columns = [sum(pair, ZERO) for pair in zip(total.columns, row.columns, strict=True)]
    return sorted(
        (*rows.values(), *totals.values()),
        key=lambda row: (row.currency, row.party is None, -row.total),
    )


@dataclass
class TaxRow:
    currency: str
    tax: Tax
    base: Decimal = ZERO
    amount: Decimal = ZERO
    collected_base: Decimal = ZERO
    collected_amount: Decimal = ZERO


def build_tax_summary(first: date, last: date) -> list[TaxRow]:
    """Return each tax that was billed, and what was settled of it: services owe VAT when paid."""
    rows: dict[tuple[str, Tax], TaxRow] = {}

    def split(document: Document) -> Iterator[tuple[TaxRow, TaxSubtotal]]:
        for each in read_subtotals(document):
            # Untaxed pass-through money is not the issuer's turnover.
            if each.tax not in UNTAXED or document.type != Document.Type.SETTLEMENT_LETTER:
                key = document.currency, each.tax
                yield rows.setdefault(key, TaxRow(*key)), each

    documents = Document.objects.only("type", "currency", "total", "vat")
    for document in documents.filter(issued_on__range=(first, last)).iterator():
        for row, subtotal in split(document):
            row.base += subtotal.base
            row.amount += subtotal.amount
            if not document.total:
                row.collected_base += subtotal.base
                row.collected_amount += subtotal.amount
    for document, before, after in _find_settled_shares(documents, first, last):
        for row, subtotal in split(document):
            row.collected_base += _round_between(subtotal.base, before, after, row.currency)
            row.collected_amount += _round_between(subtotal.amount, before, after, row.currency)
    return sorted(rows.values(), key=lambda row: (row.currency, row.tax.sort_key))


def _find_settled_shares(
    documents: QuerySet[Document], first: date, last: date
) -> Iterator[tuple[Document, Fraction, Fraction]]:
    """Yield each document that moved in the span, with its settled share before and after."""
    moved = Allocation.objects.filter(booked_on__range=(first, last)).values("balance")
    rows = Allocation.objects.filter(balance__in=moved).values_list("balance").order_by()
    before = dict(rows.filter(booked_on__lt=first).annotate(Sum("amount")))
    after = dict(rows.filter(booked_on__lte=last).annotate(Sum("amount")))
    for document in documents.filter(pk__in=moved).iterator():
        total, earlier = Fraction(document.total.amount), before.get(document.pk, 0)
        yield document, Fraction(earlier) / total, Fraction(after[document.pk]) / total


def _round_between(amount: Decimal, before: Fraction, after: Fraction, currency: str) -> Decimal:
    """Round the two running totals, so that the parts of a settled document add up to it."""
    earlier, later = (round_to_unit(Fraction(amount) * it, currency) for it in (before, after))
    return later - earlier
