"""This module reads write-offs for the journals and the reports, with their share of tax."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from django.db.models import QuerySet

from quotepart.billing.documents.totals import TaxSubtotal, read_subtotals
from quotepart.core.money import round_to_unit
from quotepart.core.text import in_french
from quotepart.payments.models import Allocation, WriteOff


def select_write_offs(first: date, last: date) -> QuerySet[Allocation]:
    """Return the rows that write off, or that undo a write-off, between these days."""
    rows = Allocation.objects.filter(write_off__isnull=False, booked_on__range=(first, last))
    return rows.select_related("write_off__document", "party").order_by("pk")


def list_lost_taxes(row: Allocation) -> Iterator[TaxSubtotal]:
    """Yield a bad debt's share of each tax. The tax on a small balance stays due."""
    if row.write_off and row.write_off.reason == WriteOff.Reason.BAD_DEBT:
        document = row.write_off.document
        share = Fraction(row.amount) / Fraction(document.total.amount)
        for each in read_subtotals(document):
            base, amount = (
                round_to_unit(Fraction(it) * share, document.currency)
                for it in (each.base, each.amount)
            )
            yield TaxSubtotal(each.tax, base, amount)


def describe(row: Allocation) -> str:
    """Say in French what a row writes off, or that it undoes a write-off."""
    assert row.write_off
    reason, document = WriteOff.Reason(row.write_off.reason), row.write_off.document
    wording = f"{in_french(reason.label)} sur {document}"
    return f"{wording} (reprise)" if row.undoes_id else wording
