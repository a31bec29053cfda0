"""This module registers the exports of charges and of documents."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import QuerySet

from quotepart.billing.documents.states import with_state
from quotepart.billing.models import Charge, Document
from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.money import currency_places, trim
from quotepart.core.output.exports import Export, register
from quotepart.core.output.spreadsheets import Value


def _trim_amount(value: Decimal, currency: str) -> Decimal:
    return trim(value, currency_places(currency))


def _build_charge_rows(charges: QuerySet[Charge]) -> Iterator[Sequence[Value]]:
    linked = charges.select_related("party", "line__document", "corrects__line__document")
    ordered = linked.order_by("due_on", "party__reference", "kind", "subject", "pk")
    for charge in ordered.iterator(BATCH_SIZE):
        yield (
            charge.party.reference,
            charge.kind,
            charge.subject,
            charge.due_on,
            trim(charge.quantity),
            _trim_amount(charge.unit_price, charge.currency),
            _trim_amount(charge.amount, charge.currency),
            charge.currency,
            charge.line.document.number if charge.line else "",
            charge.full_explanation,
            charge.served_from,
            charge.served_until,
        )


def _build_document_rows(documents: QuerySet[Document]) -> Iterator[Sequence[Value]]:
    listed = with_state(documents).prefetch_related("files", "cancels", "replaces")
    for document in listed.order_by("pk").iterator(BATCH_SIZE):
        pdf = document.pdf
        yield (
            document.number,
            document.type,
            document.recipient["reference"],
            document.issued_on,
            document.net.figure,
            document.tax.figure,
            document.total.figure,
            document.currency,
            pdf.path if pdf else "",
            pdf.sha256 if pdf else "",
            document.payable_on,
            document.annex.path if document.annex else "",
            document.state,
            str(document.cancels or ""),
            str(document.replaces or ""),
        )


register(
    Export(
        "charges",
        Charge,
        (
            "party",
            "kind",
            "subject",
            "due_on",
            "quantity",
            "unit_price",
            "amount",
            "currency",
            "document",
            "explanation",
            "served_from",
            "served_until",
        ),
        _build_charge_rows,
    )
)
register(
    Export(
        "documents",
        Document,
        (
            "number",
            "type",
            "party",
            "issued_on",
            "net",
            "tax",
            "total",
            "currency",
            "file",
            "sha256",
            "payable_on",
            "annex",
            "state",
            "cancels",
            "replaces",
        ),
        _build_document_rows,
    )
)
