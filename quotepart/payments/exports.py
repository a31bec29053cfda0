"""This module registers the exports of open documents, payments, letters and the FEC."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet

from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.money import currency_places, trim
from quotepart.core.output.exports import Export, FileExport, fields_export, register
from quotepart.core.output.spreadsheets import Value
from quotepart.payments.accounting.fec import write_fec
from quotepart.payments.accounting.revenue import write_revenue
from quotepart.payments.models import Balance, Delivery, Payment, Reminder


def _build_payment_rows(payments: QuerySet[Payment]) -> Iterator[Sequence[Value]]:
    linked = payments.select_related("party", "reverses", "part_of")
    for each in linked.order_by("pk").iterator(BATCH_SIZE):
        yield (
            str(each),
            each.paid_on,
            each.party.reference if each.party else "",
            each.amount.figure,
            each.unmatched.figure,
            each.currency,
            each.label,
            each.reference,
            str(each.reverses or ""),
            each.method,
            str(each.part_of or ""),
        )


def _build_open_document_rows(balances: QuerySet[Balance]) -> Iterator[Sequence[Value]]:
    columns = ("document__number", "party__reference", "due_on", "outstanding", "currency")
    for *heading, left, currency in (
        balances.filter(settled_on=None).values_list(*columns).iterator()
    ):
        yield (*heading, trim(left, currency_places(currency)), currency)


register(
    Export(
        "open_documents",
        Balance,
        ("number", "party", "payable_on", "outstanding", "currency"),
        _build_open_document_rows,
    )
)
register(
    Export(
        "payments",
        Payment,
        (
            *("number", "paid_on", "party", "amount", "unmatched", "currency", "label"),
            *("reference", "reverses", "method", "part_of"),
        ),
        _build_payment_rows,
    )
)
register(
    fields_export(
        "deliveries",
        Delivery,
        ("document", "reminder", "addressee", "email", "status", "changed_at"),
    )
)
register(
    fields_export(
        "reminders",
        Reminder,
        ("number", "level", "party", "dated", "amount", "currency", "received_on"),
    )
)
register(FileExport("fec", ("year", "currency"), write_fec))
register(FileExport("revenue", ("year",), write_revenue))
