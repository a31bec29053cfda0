"""This module builds the entries of sales, payments, moves, write-offs and mergers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from heapq import merge
from typing import NamedTuple

from django.db.models import QuerySet

from quotepart.billing.documents.totals import TaxSubtotal, read_subtotals
from quotepart.billing.models import Document, Party
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.money import total_of
from quotepart.core.text import in_french
from quotepart.payments.accounting import losses, years
from quotepart.payments.models import AccountTransfer, Allocation, Payment, Reassignment, WriteOff

CUSTOMERS, SUSPENSE, BANK = "411000", "471000", "512000"
SALES_JOURNAL, BANK_JOURNAL, MOVES_JOURNAL = "VE", "BQ", "OD"
# Each of these has its own journal, so that a later entry never renumbers those of another kind.
LOSSES_JOURNAL, MERGERS_JOURNAL = "AP", "FU"
JOURNALS = {
    SALES_JOURNAL: "Ventes",
    BANK_JOURNAL: "Banque",
    MOVES_JOURNAL: "Opérations diverses",
    LOSSES_JOURNAL: "Apurements",
    MERGERS_JOURNAL: "Fusions de comptes",
}
BAD_DEBTS, SMALL_LOSSES, SMALL_GAINS = "654000", "658000", "758000"

Days = tuple[date, date]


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
    # Lettering follows the entry's document or payment.
    item: tuple[type[Document | Payment], int] = (Document, 0)
    # This is the day of the piece, if it is not the entry's own.
    piece_day: date | None = None


def list_books() -> list[tuple[int, str]]:
    """Return each financial year and currency that has entries, the latest year first."""
    first_month = years.read_first_month()
    months = (it for rows, day, _currency in _list_sources() for it in rows.dates(day, "month"))
    used = sorted({month.year - (month.month < first_month) for month in months}, reverse=True)
    return [(year, code) for year in used for code in sorted(find_currencies_used(year))]


def find_currencies_used(year: int) -> set[str]:
    days = years.find_days(year)
    return {
        code
        for rows, day, currency in _list_sources()
        for code in rows.filter(**{f"{day}__range": days})
        .order_by()
        .values_list(currency, flat=True)
        .distinct()
    }


def _list_sources() -> list[tuple[QuerySet, str, str]]:
    """Return the rows behind each journal, with the columns of their day and their currency."""
    return [
        (Document.objects.all(), "issued_on", "currency"),
        (Payment.objects.all(), "booked_on", "currency"),
        (Reassignment.objects.filter(is_by_merger=False), "booked_on", "payment__currency"),
        (AccountTransfer.objects.all(), "booked_on", "currency"),
        (Allocation.objects.filter(write_off__isnull=False), "booked_on", "balance__currency"),
    ]


def read_entries(year: int, currency: str) -> Iterator[Entry]:
    """Return a year's entries in recording order, so that a later export keeps their numbers."""
    days = years.find_days(year)
    readers = (_read_sales, _read_payments, _read_moves, _read_losses, _read_mergers)
    return merge(*(read(days, currency) for read in readers), key=lambda entry: entry.recorded_on)


def _read_sales(days: Days, currency: str) -> Iterator[Entry]:
    documents = Document.objects.filter(issued_on__range=days, currency=currency).order_by("pk")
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
        postings += _post_taxes(read_subtotals(document), -1)
        if postings:
            serial += 1
            kind = in_french(Document.Type(document.type).label)
            label, day = f"{kind} {document.recipient['name']}", document.issued_on
            item = Document, document.pk
            yield Entry(SALES_JOURNAL, serial, day, day, document.number, label, postings, item)


def _post_taxes(subtotals: Iterable[TaxSubtotal], sign: int) -> list[Posting]:
    amounts: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for each in subtotals:
        amounts[each.tax.account.ljust(6, "0"), each.tax.name] += sign * each.amount
    return [Posting(account, it, tax=name) for (account, name), it in amounts.items() if it]


def _read_payments(days: Days, currency: str) -> Iterator[Entry]:
    payments = Payment.objects.filter(booked_on__range=days, currency=currency).order_by("pk")
    linked = payments.select_related("party").prefetch_related("reassignments__from_party")
    for serial, payment in enumerate(linked.iterator(BATCH_SIZE), start=1):
        party, amount = payment.first_party, payment.amount.amount
        yield Entry(
            BANK_JOURNAL,
            serial,
            payment.booked_on,
            payment.recorded_on,
            str(payment),
            payment.label or f"Règlement {party or payment.counterparty}".strip(),
            [Posting(BANK, amount), _post_to(party, -amount)],
            (Payment, payment.pk),
            payment.paid_on,
        )


def _read_moves(days: Days, currency: str) -> Iterator[Entry]:
    moves = Reassignment.objects.filter(
        booked_on__range=days, payment__currency=currency, is_by_merger=False
    )
    linked = moves.select_related("payment", "from_party", "to_party").order_by("pk")
    for serial, move in enumerate(linked.iterator(BATCH_SIZE), start=1):
        amount, day = move.payment.amount.amount, move.booked_on
        postings = [_post_to(move.from_party, amount), _post_to(move.to_party, -amount)]
        label = f"Réaffectation du règlement {move.payment}"
        item = Payment, move.payment_id
        yield Entry(MOVES_JOURNAL, serial, day, day, str(move.payment), label, postings, item)


def _read_losses(days: Days, currency: str) -> Iterator[Entry]:
    rows = losses.select_write_offs(*days).filter(balance__currency=currency)
    for serial, row in enumerate(rows, start=1):
        write_off = row.write_off
        assert write_off
        taxes = _post_taxes(losses.list_lost_taxes(row), 1)
        account = SMALL_LOSSES if write_off.document.total > 0 else SMALL_GAINS
        if write_off.reason == WriteOff.Reason.BAD_DEBT:
            account = BAD_DEBTS
        lost = Posting(account, row.amount - total_of(each.amount for each in taxes))
        yield Entry(
            LOSSES_JOURNAL,
            serial,
            row.booked_on,
            row.recorded_on or row.booked_on,
            write_off.reference,
            losses.describe(row),
            [each for each in (lost, *taxes, _post_to(row.party, -row.amount)) if each.amount],
            (Document, write_off.document_id),
            write_off.dated,
        )


def _read_mergers(days: Days, currency: str) -> Iterator[Entry]:
    transfers = AccountTransfer.objects.filter(booked_on__range=days, currency=currency)
    for serial, transfer in enumerate(transfers, start=1):
        merger, amount, day = transfer.merger, transfer.amount.amount, transfer.booked_on
        postings = [_post_to(merger.kept, amount), _post_to(merger.duplicate, -amount)]
        yield Entry(MERGERS_JOURNAL, serial, day, day, str(merger), transfer.wording, postings)


def _post_to(party: Party | None, amount: Decimal) -> Posting:
    return Posting(CUSTOMERS if party else SUSPENSE, amount, party)
