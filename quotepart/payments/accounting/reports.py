"""This module computes a party's statement of account and the aged balance."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from operator import itemgetter

from django.db.models import Q, Sum

from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.models import Fact
from quotepart.core.money import ZERO
from quotepart.payments.accounting import losses
from quotepart.payments.models import (
    AccountTransfer,
    Allocation,
    Balance,
    Merger,
    Payment,
    Reassignment,
)

# Each column of the aged balance ends at this many days overdue. The last has no end.
AGE_LIMITS = (0, 30, 60, 90)


@dataclass(frozen=True)
class Adjustment:
    """An adjustment moves an account without a document or a payment. Its title is French."""

    source: Fact
    title: str

    def __str__(self) -> str:
        return str(self.source)

    def get_absolute_url(self) -> str:
        return self.source.get_absolute_url()


Moved = Document | Payment | Reassignment | Adjustment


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
    """Return documents less payments and write-offs at the end of a day, by party and currency."""
    own = Q(party=party) if party else Q(party__isnull=False)
    owed: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for rows, currency_column, column, sign in (
        (Document.objects.filter(own, issued_on__lte=day), "currency", "total", 1),
        (Payment.objects.filter(own, booked_on__lte=day), "currency", "amount", -1),
        (Allocation.objects.filter(own, booked_on__lte=day), "balance__currency", "amount", -1),
    ):
        accounts = rows.values_list("party", currency_column).order_by()
        sums = accounts.annotate(whole=ExactSum(column))
        for party_id, currency, total in sums:
            owed[party_id, currency] += sign * total
    # A payment that was moved since then was still on its former account.
    later = Reassignment.objects.filter(
        Q(booked_on__gt=day) | Q(is_by_merger=True), payment__booked_on__lte=day
    )
    for move in (later.filter(_moves_of(party)) if party else later).select_related("payment"):
        for party_id, sign in ((move.to_party_id, 1), (move.from_party_id, -1)):
            if party_id and (party is None or party_id == party.pk):
                owed[party_id, move.payment.currency] += sign * move.payment.amount.amount
    for transfer in AccountTransfer.objects.filter(booked_on__lte=day).select_related("merger"):
        for party_id, sign in ((transfer.merger.kept_id, 1), (transfer.merger.duplicate_id, -1)):
            if party is None or party_id == party.pk:
                owed[party_id, transfer.currency] += sign * transfer.amount.amount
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
    listed = ever_own.filter(booked_on__range=(first, last)).select_related("party")
    for payment in listed.prefetch_related("reassignments__from_party").order_by("pk"):
        if payment.first_party == party:
            yield payment.booked_on, payment, payment.currency, -payment.amount
    dated_moves = moves.filter(booked_on__range=(first, last), is_by_merger=False)
    for move in dated_moves.select_related("payment"):
        sign = -1 if move.to_party_id == party.pk else 1
        yield move.booked_on, move, move.payment.currency, move.payment.amount * sign
    for row in losses.select_write_offs(first, last).filter(party=party):
        assert row.write_off
        currency = row.write_off.currency
        adjustment = Adjustment(row.write_off, losses.describe(row))
        yield row.booked_on, adjustment, currency, Money(-row.amount, currency)
    own = Q(merger__kept=party) | Q(merger__duplicate=party)
    for transfer in AccountTransfer.objects.filter(own, booked_on__range=(first, last)):
        sign = 1 if transfer.merger.kept_id == party.pk else -1
        adjustment = Adjustment(transfer.merger, transfer.wording)
        yield transfer.booked_on, adjustment, transfer.currency, transfer.amount * sign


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
    columns = ("pk", "document__party", "currency", "due_on", "outstanding")
    survivors = dict(Merger.objects.filter(merged_on__lte=day).values_list("duplicate", "kept"))
    for pk, party_id, currency, due_on, outstanding in balances.values_list(*columns):
        while party_id in survivors:
            party_id = survivors[party_id]
        if (left := outstanding + since.get(pk, ZERO)) > 0:
            row = rows.setdefault((party_id, currency), AgedRow(None, currency))
            row.columns[bisect_left(AGE_LIMITS, (day - due_on).days)] += left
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
