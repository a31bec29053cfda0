"""This module adds up the taxes that were billed, settled and lost between two days."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet, Sum

from quotepart.billing.documents.totals import TaxSubtotal, read_subtotals
from quotepart.billing.models import Document
from quotepart.core.money import ZERO, round_to_unit
from quotepart.core.taxes import UNTAXED, Tax
from quotepart.payments.accounting import losses
from quotepart.payments.models import Allocation, WriteOff


@dataclass
class TaxRow:
    currency: str
    tax: Tax
    base: Decimal = ZERO
    amount: Decimal = ZERO
    collected_base: Decimal = ZERO
    collected_amount: Decimal = ZERO
    # These were written off as bad debts, whose tax is no longer due.
    lost_base: Decimal = ZERO
    lost_amount: Decimal = ZERO


Rows = dict[tuple[str, Tax], TaxRow]


def build_tax_summary(first: date, last: date) -> list[TaxRow]:
    """Return each tax that was billed, and what was settled of it: services owe VAT when paid."""
    rows: Rows = {}
    documents = Document.objects.only("type", "currency", "total", "vat")
    for document in documents.filter(issued_on__range=(first, last)).iterator():
        for row, subtotal in _find_rows(rows, document, read_subtotals(document)):
            row.base += subtotal.base
            row.amount += subtotal.amount
            if not document.total:
                row.collected_base += subtotal.base
                row.collected_amount += subtotal.amount
    for document, before, after in _find_settled_shares(documents, first, last):
        for row, subtotal in _find_rows(rows, document, read_subtotals(document)):
            row.collected_base += _round_between(subtotal.base, before, after, row.currency)
            row.collected_amount += _round_between(subtotal.amount, before, after, row.currency)
    for loss in losses.select_write_offs(first, last):
        assert loss.write_off
        for row, lost in _find_rows(rows, loss.write_off.document, losses.list_lost_taxes(loss)):
            row.lost_base += lost.base
            row.lost_amount += lost.amount
    return sorted(rows.values(), key=lambda row: (row.currency, row.tax.sort_key))


def _find_rows(
    rows: Rows, document: Document, subtotals: Iterable[TaxSubtotal]
) -> Iterator[tuple[TaxRow, TaxSubtotal]]:
    """Pair each of a document's taxes with its row, which is added if it is missing."""
    for each in subtotals:
        # Untaxed pass-through money is not the issuer's turnover.
        if each.tax not in UNTAXED or document.type != Document.Type.SETTLEMENT_LETTER:
            key = document.currency, each.tax
            yield rows.setdefault(key, TaxRow(*key)), each


def _find_settled_shares(
    documents: QuerySet[Document], first: date, last: date
) -> Iterator[tuple[Document, Fraction, Fraction]]:
    """Yield each document that moved in the span, with its settled share before and after."""
    settling = Allocation.objects.exclude(write_off__reason=WriteOff.Reason.BAD_DEBT)
    moved = settling.filter(booked_on__range=(first, last)).values("balance")
    rows = settling.filter(balance__in=moved).values_list("balance").order_by()
    before = dict(rows.filter(booked_on__lt=first).annotate(Sum("amount")))
    after = dict(rows.filter(booked_on__lte=last).annotate(Sum("amount")))
    for document in documents.filter(pk__in=moved).iterator():
        total, earlier = Fraction(document.total.amount), before.get(document.pk, 0)
        yield document, Fraction(earlier) / total, Fraction(after[document.pk]) / total


def _round_between(amount: Decimal, before: Fraction, after: Fraction, currency: str) -> Decimal:
    """Round the two running totals, so that the parts of a settled document add up to it."""
    earlier, later = (round_to_unit(Fraction(amount) * it, currency) for it in (before, after))
    return later - earlier
