"""This module builds the balanced entries of the sales, bank and account-move journals."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from heapq import merge
from typing import NamedTuple

from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Document, Party
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.text import in_french
from quotepart.payments.models import Payment, Reassignment

CUSTOMERS, SUSPENSE, BANK = "411000", "471000", "512000"
SALES_JOURNAL, BANK_JOURNAL, MOVES_JOURNAL = "VE", "BQ", "OD"


class Posting(NamedTuple):
    account: str
    # A debit is positive.
    amount: Decimal
    party: Party | None = None
    # This is the name of the tax, if the posting is one.
    tax: str = ""


@dataclass(frozen=True)
class Entry:
    journal: str
    serial: int
    day: date
    recorded_on: date
    piece: str
    label: str
    postings: list[Posting]


def list_books() -> list[tuple[int, str]]:
    """Return each year and currency that has entries, the latest year first."""
    days = (
        *Document.objects.dates("issued_on", "year"),
        *Payment.objects.dates("paid_on", "year"),
        *Reassignment.objects.dates("booked_on", "year"),
    )
    years = sorted({day.year for day in days}, reverse=True)
    return [(year, code) for year in years for code in sorted(find_currencies_used(year))]


def find_currencies_used(year: int) -> set[str]:
    sources = (
        Document.objects.filter(issued_on__year=year),
        Payment.objects.filter(paid_on__year=year),
        Payment.objects.filter(reassignments__booked_on__year=year),
    )
    return {
        code
        for rows in sources
        for code in rows.order_by().values_list("currency", flat=True).distinct()
    }


def read_entries(year: int, currency: str) -> Iterator[Entry]:
    """Return a year's entries in recording order, so that a later export keeps their numbers."""
    journals = (read(year, currency) for read in (_read_sales, _read_payments, _read_moves))
    return merge(*journals, key=lambda entry: entry.recorded_on)


def _read_sales(year: int, currency: str) -> Iterator[Entry]:
    documents = Document.objects.filter(issued_on__year=year, currency=currency).order_by("pk")
    linked = documents.select_related("party").prefetch_related("lines").defer("details")
    serial = 0
    for document in linked.iterator(BATCH_SIZE // 4):
        amounts: dict[str, Decimal] = defaultdict(Decimal, {CUSTOMERS: document.total.amount})
        for line in document.lines.all():
            amounts[line.account.ljust(6, "0")] -= line.amount
        postings = [
            Posting(account, amount, document.party if account == CUSTOMERS else None)
            for account, amount in amounts.items()
            if amount
        ]
        postings += _post_taxes(document)
        if postings:
            serial += 1
            kind = in_french(Document.Type(document.type).label)
            label, day = f"{kind} {document.recipient['name']}", document.issued_on
            yield Entry(SALES_JOURNAL, serial, day, day, document.number, label, postings)


def _post_taxes(document: Document) -> list[Posting]:
    amounts: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for each in read_subtotals(document):
        amounts[each.tax.account.ljust(6, "0"), each.tax.name] -= each.amount
    return [Posting(account, it, tax=name) for (account, name), it in amounts.items() if it]


def _read_payments(year: int, currency: str) -> Iterator[Entry]:
    payments = Payment.objects.filter(paid_on__year=year, currency=currency).order_by("pk")
    linked = payments.select_related("party").prefetch_related("reassignments__from_party")
    for serial, payment in enumerate(linked.iterator(BATCH_SIZE), start=1):
        party, amount = payment.first_party, payment.amount.amount
        yield Entry(
            BANK_JOURNAL,
            serial,
            payment.paid_on,
            payment.recorded_on,
            str(payment),
            payment.label or f"Règlement {party or payment.counterparty}".strip(),
            [Posting(BANK, amount), _post_to(party, -amount)],
        )


def _read_moves(year: int, currency: str) -> Iterator[Entry]:
    moves = Reassignment.objects.filter(booked_on__year=year, payment__currency=currency)
    linked = moves.select_related("payment", "from_party", "to_party").order_by("pk")
    for serial, move in enumerate(linked.iterator(BATCH_SIZE), start=1):
        amount, day = move.payment.amount.amount, move.booked_on
        postings = [_post_to(move.from_party, amount), _post_to(move.to_party, -amount)]
        label = f"Réaffectation du règlement {move.payment}"
        yield Entry(MOVES_JOURNAL, serial, day, day, str(move.payment), label, postings)


def _post_to(party: Party | None, amount: Decimal) -> Posting:
    return Posting(CUSTOMERS if party else SUSPENSE, amount, party)
