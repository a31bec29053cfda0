"""This module holds the audit's checks of billing. Each check yields its faults as sentences."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import chain

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.documents.freeze import find_missing_guards
from quotepart.billing.documents.mistaxed import find_mistaxed_documents
from quotepart.billing.documents.numbering import format_number
from quotepart.billing.documents.output.files import find_documents_without_pdf, is_intact
from quotepart.billing.documents.totals import TaxSubtotal, compute_subtotals, read_subtotals
from quotepart.billing.ledger.windows import read_bills_from
from quotepart.billing.models import Charge, Counter, Document, DocumentFile, Notice, Scope
from quotepart.core.money import round_to_unit, total_of
from quotepart.core.notes.audit import check_attached_files, check_stray_files, check_targets
from quotepart.core.taxes import add_up_rates
from quotepart.core.text import Text, money


class AuditWarning(str):
    """This finding needs attention, but does not make the audit fail."""


def check_numbering() -> Iterator[str]:
    counters = {(row.type, row.year): row.serial for row in Counter.objects.all()}
    series: dict[tuple[str, int], dict[int, date]] = {key: {} for key in counters}
    for kind, number, serial, day in Document.objects.values_list(
        "type", "number", "serial", "issued_on"
    ):
        series.setdefault((kind, day.year), {})[serial] = day
        if number != format_number(kind, day.year, serial):
            yield _("{number} does not match its series and serial.").format(number=number)
    for (kind, year), days in series.items():
        counted = counters.get((kind, year), 0)
        for serial in range(1, max([counted, *days]) + 1):
            number = format_number(kind, year, serial)
            if serial not in days:
                yield _("{number} is missing.").format(number=number)
            elif serial > counted:
                yield _("{number} is beyond its counter.").format(number=number)
            elif days[serial] < days.get(serial - 1, date.min):
                yield _("{number} is dated before the number that precedes it.").format(
                    number=number
                )


def check_totals() -> Iterator[str]:
    for document in Document.objects.order_by("pk").iterator():
        figures = document.lines.only(
            "document", "position", "amount", "vat_percent", "named_taxes"
        )
        lines = list(figures.annotate(charged=Sum("charges__amount")))
        for line in lines:
            if (
                line.charged is None
                or round_to_unit(line.charged, document.currency) != line.amount
            ):
                yield _("{number}: line {position} differs from its charges.").format(
                    number=document.number, position=line.position
                )
        stored = read_subtotals(document)
        net, tax = total_of(it.amount for it in lines), total_of(it.amount for it in stored)
        unrounded = [TaxSubtotal(it.tax, it.base, it.amount - it.rounding) for it in stored]
        if (
            [it.amount for it in (document.net, document.tax, document.total)]
            != [net, tax, net + tax]
            or unrounded != compute_subtotals(lines, document.currency)
            or any(line.vat_percent != add_up_rates(line.taxes) for line in lines)
        ):
            yield _("{number}: the totals differ from the lines.").format(number=document.number)


def check_rates() -> Iterator[str]:
    for each in find_mistaxed_documents():
        text = _("{number} was issued with {billed}, but its charges now bear {due}.")
        yield AuditWarning(text.format(number=each.document, billed=each.billed, due=each.due))


def check_files() -> Iterator[str]:
    for document in find_documents_without_pdf():
        yield _("{number} has no PDF yet. Run the command “issue”.").format(number=document.number)
    for file in DocumentFile.objects.order_by("pk").iterator():
        if not is_intact(file):
            yield _("{path} is missing or is not the file that was issued.").format(path=file.path)


def check_notes() -> Iterator[str]:
    yield from check_attached_files()
    yield from map(AuditWarning, chain(check_targets(), check_stray_files()))


def check_shares() -> Iterator[str]:
    """Report the days on which a scope's pass-through charges do not add up to zero."""
    # A problem may hold back one side of a share whose other side is issued.
    held = Scope.objects.filter(notices__level=Notice.Level.PROBLEM)
    kinds = [kind.code for activity in ACTIVITIES.values() for kind in activity.balanced_kinds]
    unbalanced = (
        Charge.objects.filter(kind__in=kinds, due_on__gte=read_bills_from())
        .exclude(scope__in=held)
        .values_list("scope", "due_on", "currency")
        .annotate(balance=Sum("amount"))
        .exclude(balance=0)
    )
    for scope_id, day, currency, balance in unbalanced:
        yield _("{scope}: the shares of {day} leave {amount} over.").format(
            scope=Scope.objects.get(pk=scope_id), day=day, amount=money(balance, currency)
        )


def check_protection() -> Iterator[str]:
    """Report missing database triggers, and documents that are not frozen."""
    for guard in find_missing_guards():
        yield _("The trigger {name} is missing. Run the command “migrate”.").format(name=guard.name)
    for document in Document.objects.filter(is_sealed=False):
        yield _("{number} is not frozen.").format(number=document.number)


AUDIT_CHECKS: list[tuple[Text, Callable[[], Iterator[str]]]] = [
    (gettext_lazy("Numbering"), check_numbering),
    (gettext_lazy("Totals against charges"), check_totals),
    (gettext_lazy("Tax rates"), check_rates),
    (gettext_lazy("Stored files"), check_files),
    (gettext_lazy("Notes and files"), check_notes),
    (gettext_lazy("Shares add up"), check_shares),
    (gettext_lazy("Issued documents are frozen"), check_protection),
]
