"""This module finds which documents correct which."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import F, Q, QuerySet

from quotepart.billing.models import Charge, Document, Line
from quotepart.core.db.batches import batches

Links = Mapping[int, set[int]]


def find_corrections_on(documents: Iterable[int]) -> QuerySet[Charge]:
    """Return the correcting charges of these documents.

    They are found through the lines, which are far fewer than the charges.
    """
    return Charge.objects.filter(line__document__in=documents, line__previous_amount__isnull=False)


def find_corrected_documents(document: Document) -> list[int]:
    """Return the ids of the documents whose charges this one corrects, the latest first.

    They are followed by the documents from which an amount of the same scope and kind was moved, as
    happens when a date is corrected.
    """
    own = find_corrections_on([document.pk])
    found = sorted(next_ids := _trace_to_originals(own), reverse=True)
    alike = Q(scope__in=own.values("scope"), kind__in=own.values("kind"))
    while next_ids:
        reversals = find_corrections_on(next_ids).filter(alike, amount=-F("previous_amount"))
        next_ids = _trace_to_originals(reversals).difference(found)
        found += sorted(next_ids, reverse=True)
    return found


def _trace_to_originals(corrections: QuerySet[Charge]) -> set[int]:
    """Return the documents that these corrections amend, back to the original."""
    charge_ids = list(corrections.values_list("corrects__pk", flat=True))
    found: set[int] = set()
    while charge_ids:
        rows = [
            row
            for batch in batches(charge_ids)
            for row in Charge.objects.filter(pk__in=batch).values_list("line__document", "corrects")
        ]
        found.update(document_id for document_id, _earlier in rows)
        charge_ids = [earlier for _document_id, earlier in rows if earlier]
    return found


def read_links(lines: QuerySet[Line], *, both_ways: bool = False) -> Links:
    """Map each document to the documents that it corrects through these lines."""
    links: dict[int, set[int]] = defaultdict(set)
    issued = Charge.objects.filter(line__in=lines.filter(previous_amount__isnull=False)).order_by()
    for later, earlier in issued.values_list(
        "line__document", "corrects__line__document"
    ).distinct():
        links[later].add(earlier)
        if both_ways:
            links[earlier].add(later)
    return links


def follow_links(documents: Iterable[int], links: Links) -> frozenset[int]:
    """Return these documents and all those that their links lead to."""
    found, waiting = set[int](), set(documents)
    while waiting:
        found |= waiting
        waiting = {other for each in waiting for other in links.get(each, ())} - found
    return frozenset(found)


def read_party_links(party_id: int, *, both_ways: bool = False) -> Links:
    return read_links(Line.objects.filter(document__party=party_id), both_ways=both_ways)


def find_families(documents: Iterable[int], links: Links) -> list[frozenset[int]]:
    """Group each of these documents with all that are linked to it, and return each family once."""
    families: list[frozenset[int]] = []
    seen: set[int] = set()
    for pk in sorted(documents):
        if pk not in seen:
            families.append(follow_links([pk], links))
            seen |= families[-1]
    return families
