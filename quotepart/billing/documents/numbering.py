"""This module numbers documents without gap or repeat, in the order of their dates."""

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.models import Counter, Document
from quotepart.core.db.locks import lock_until_commit

PREFIXES: dict[str, str] = {
    Document.Type.INVOICE: "FA",
    Document.Type.CREDIT_NOTE: "AV",
    Document.Type.SETTLEMENT_LETTER: "DS",
}


def format_number(document_type: str, year: int, serial: int) -> str:
    return f"{PREFIXES[document_type]}-{year}-{serial:06}"


def assign_number(document: Document) -> None:
    """Give a document today's date and the next number of its series.

    Call this inside the issuing transaction, so that a rollback gives the number back.
    """
    # The date is read under the lock, or two runs at midnight could number out of date order.
    lock_until_commit(f"numbering {document.type}")
    today = timezone.localdate()
    last = (
        Document.objects.filter(type=document.type)
        .only("number", "issued_on")
        .order_by("pk")
        .last()
    )
    if last and last.issued_on > today:
        raise HeldBackError(
            format_lazy(
                _("{number} is dated after today. Check this machine's clock."), number=last.number
            )
        )
    counter, _created = Counter.objects.get_or_create(type=document.type, year=today.year)
    counter.serial += 1
    counter.save()
    document.issued_on = today
    document.serial = counter.serial
    document.number = format_number(document.type, today.year, counter.serial)
