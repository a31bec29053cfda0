"""The sales and bank journals, as balanced entries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from heapq import merge

from quotepart.billing.models import Document, Party
from quotepart.core.batches import BATCH_SIZE
from quotepart.core.text import in_french
from quotepart.payments.models import Payment

CUSTOMERS, VAT, SUSPENSE, BANK = "411000", "445710", "471000", "512000"
SALES_JOURNAL, BANK_JOURNAL = "VE", "BQ"


@dataclass(frozen=True)
class Entry:
    journal: str
    serial: int
    day: date
    recorded_on: date
    piece: str
    label: str
    party: Party | None
    # By account. A debit is positive.
    amounts: dict[str, Decimal]


def books() -> list[tuple[int, str]]:
    """Each year and currency that has entries, the latest year first."""
    days = (*Document.objects.dates("issued_on", "year"), *Payment.objects.dates("paid_on", "year"))
    years = sorted({day.year for day in days}, reverse=True)
    return [(year, code) for year in years for code in sorted(currencies_of(year))]


def currencies_of(year: int) -> set[str]:
    sources = (
        Document.objects.filter(issued_on__year=year),
        Payment.objects.filter(paid_on__year=year),
    )
    return {
        code
        for rows in sources
        for code in rows.order_by().values_list("currency", flat=True).distinct()
    }


def entries(year: int, currency: str) -> Iterator[Entry]:
    """In the order in which they were recorded, so that a later export keeps their numbers."""
    return merge(_sales(year, currency), _bank(year, currency), key=lambda entry: entry.recorded_on)


def _sales(year: int, currency: str) -> Iterator[Entry]:
    documents = Document.objects.filter(issued_on__year=year, currency=currency).order_by("pk")
    linked = documents.select_related("party").prefetch_related("lines").defer("details")
    serial = 0
    for document in linked.iterator(BATCH_SIZE // 4):
        amounts: dict[str, Decimal] = defaultdict(Decimal, {CUSTOMERS: document.total})
        for line in document.lines.all():
            amounts[line.account.ljust(6, "0")] -= line.amount
        amounts[VAT] -= document.tax
        if moved := {account: amount for account, amount in amounts.items() if amount}:
            serial += 1
            kind = in_french(Document.Type(document.type).label)
            label, day = f"{kind} {document.recipient['name']}", document.issued_on
            yield Entry(
                SALES_JOURNAL, serial, day, day, document.number, label, document.party, moved
            )


def _bank(year: int, currency: str) -> Iterator[Entry]:
    payments = Payment.objects.filter(paid_on__year=year, currency=currency).order_by("pk")
    for serial, payment in enumerate(
        payments.select_related("party").iterator(BATCH_SIZE), start=1
    ):
        yield Entry(
            BANK_JOURNAL,
            serial,
            payment.paid_on,
            payment.recorded_on,
            str(payment),
            payment.label or f"Règlement {payment.party or payment.counterparty}".strip(),
            payment.party,
            {BANK: payment.amount, CUSTOMERS if payment.party else SUSPENSE: -payment.amount},
        )
