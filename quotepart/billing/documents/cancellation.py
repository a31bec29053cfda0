"""This module works out how much of a document later corrections have cancelled."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from quotepart.billing.documents.corrections import follow_links, read_party_links
from quotepart.billing.models import Charge, Document
from quotepart.billing.models.documents import rank_of, select_void_ids
from quotepart.billing.models.ledger import IDENTITY
from quotepart.core.currency import Money
from quotepart.core.money import (
    overlap,
    total_of,
    with_tax,
)


def find_charges_on(documents: Iterable[int]) -> QuerySet[Charge]:
    """Return the charges of these documents, without their discounts, surcharges and roundings."""
    return Charge.objects.filter(line__document__in=documents).exclude(scope=None)


def is_wholly_cancelled(family: Collection[int], pending: Sequence[Charge] = ()) -> bool:
    """Tell whether nothing is left of these documents' charges, once `pending` is added to them."""
    charges = find_charges_on(family)
    if charges.aggregate(total=Sum("amount"))["total"] != -total_of(it.amount for it in pending):
        return False
    sums = charges.values_list("scope", *IDENTITY).annotate(Sum("amount"))
    left = defaultdict(Decimal, {row[:-1]: row[-1] for row in sums})
    for charge in pending:
        left[charge.scope_id, *charge.identity] += charge.amount
    return not any(left.values())


class _Entry(NamedTuple):
    document_id: int
    scope_id: int
    kind: str
    key: str
    due_on: date
    amount: Decimal
    vat_percent: Decimal | None


def compute_cancelled_part(document: Document) -> Money:
    """Return how much of a document's total later documents took back, paid or not.

    An amount that a correction only moved, to another day or another line, is not cancelled.
    """
    corrections = Charge.objects.documented().filter(corrects__line__document=document)
    if not (document.replaces_id or corrections.exists()):
        return document.total.zero
    if Document.objects.filter(cancels=document).exists():
        return document.total
    family = follow_links(
        [document.pk], read_party_links(document.party.survivor.pk, both_ways=True)
    )
    columns = ("line__document", "scope", "kind", "key", "due_on", "amount", "line__vat_percent")
    # A cancelled correction still counts while its replacement is awaited.
    awaited = Charge.objects.to_rebill().values("replaces")
    counting = Document.objects.filter(~Q(pk__in=select_void_ids()) | Q(pk__in=awaited))
    charges = (
        find_charges_on(counting.filter(pk__in=family).values_list("pk", flat=True))
        .annotate(rank=rank_of("line__document"))
        .filter(rank__gte=document.rank)
        .order_by("rank", "line__document_id", "pk")
    )
    entries = list(map(_Entry._make, charges.values_list(*columns)))

    remaining: RemainingParts = defaultdict(list)
    for _document_id, own in groupby(entries, attrgetter("document_id")):
        _apply_document(list(own), remaining)
    billed = sum(
        with_tax(it.amount, it.vat_percent) for it in entries if it.document_id == document.pk
    )
    left = sum(
        with_tax(amount, origin.vat_percent)
        for stack in remaining.values()
        for origin, amount in stack
        if origin.document_id == document.pk
    )
    share = 1 - left / billed if billed else 0
    return overlap(
        Money.rounded(Fraction(document.total.amount) * share, document.currency), document.total
    )


# Each debt keeps its remaining parts, oldest first. A part is the entry that first billed it, and
# the amount that is left.
Part = tuple[_Entry, Decimal]
RemainingParts = dict[tuple[object, ...], list[Part]]


def _apply_document(entries: list[_Entry], remaining: RemainingParts) -> None:
    """Apply one document's entries to the remaining parts, taking back the latest first.

    An amount that is taken back and billed again keeps its origin.
    """
    taken: dict[tuple[object, ...], list[Part]] = {}
    added = []
    for entry in entries:
        parts, rest = _take(remaining[entry[1:5]], -entry.amount)
        if parts:
            # As in the ledger, an amount's successor has the same key or the same day.
            same_day = taken.setdefault((entry.scope_id, entry.kind, entry.due_on), [])
            same_day += parts
            taken[entry.scope_id, entry.kind, entry.key] = same_day
        if rest:
            added.append((entry, -rest))
    for entry, amount in added:
        scope_and_kind = entry.scope_id, entry.kind
        source = taken.get((*scope_and_kind, entry.key)) or taken.get(
            (*scope_and_kind, entry.due_on)
        )
        moved, rest = _take(source or [], amount)
        remaining[entry[1:5]] += [*moved, (entry, rest)] if rest else moved


def _take(stack: list[Part], amount: Decimal) -> tuple[list[Part], Decimal]:
    """Remove up to `amount` from the end of the stack. Return those parts, and what is lacking."""
    parts = []
    while stack and (size := overlap(stack[-1][1], amount)):
        origin, available = stack.pop()
        if size != available:
            stack.append((origin, available - size))
        parts.append((origin, size))
        amount -= size
    return parts, amount
