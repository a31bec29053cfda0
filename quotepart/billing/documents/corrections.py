"""This module finds which documents correct which."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from django.db.models import F, Q, QuerySet

from quotepart.billing.models import Charge, Document, Line, Party
from quotepart.billing.models.documents import rank_of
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
    happens when a date is corrected. The replacement of a cancelled document takes its place.
    """
    own = find_corrections_on([document.pk])
    found = sorted(next_ids := _trace_to_originals(own), reverse=True)
    alike = Q(scope__in=own.values("scope"), kind__in=own.values("kind"))
    while next_ids:
        reversals = find_corrections_on(next_ids).filter(alike, amount=-F("previous_amount"))
        next_ids = _trace_to_originals(reversals).difference(found)
        found += sorted(next_ids, reverse=True)
    replacements = map_replacements(found)
    in_force = (pk for each in found for pk in (each, *replacements.get(each, ())))
    return [pk for pk in dict.fromkeys(in_force) if pk != document.pk]


def map_replacements(documents: Collection[int]) -> dict[int, list[int]]:
    """Map each of these documents that is cancelled to those that now stand in its place."""
    if not documents:
        return {}
    cancelled = Document.objects.filter(cancels__in=documents)
    ranks = dict(cancelled.values_list("cancels", rank_of("cancels")))
    by_rank = defaultdict(list)
    standing = Document.objects.filter(first_issued_as__in=ranks.values(), cancellation=None)
    for pk, rank in standing.order_by("pk").values_list("pk", "first_issued_as"):
        by_rank[rank].append(pk)
    return {pk: by_rank[rank] for pk, rank in ranks.items()}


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
    """Map each document to the documents that it corrects through these lines.

    With `both_ways`, it is also linked to those that correct it, and to those that it replaces.
    """
    links: dict[int, set[int]] = defaultdict(set)
    issued = Charge.objects.filter(line__in=lines.filter(previous_amount__isnull=False)).order_by()
    pairs = list(issued.values_list("line__document", "corrects__line__document").distinct())
    if both_ways:
        replacing = lines.filter(document__replaces__isnull=False).order_by()
        pairs += replacing.values_list("document", "document__replaces__pk").distinct()
    for later, earlier in pairs:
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
    lines = Line.objects.filter(document__party__in=Party(pk=party_id).with_duplicates())
    return read_links(lines, both_ways=both_ways)


def find_families(documents: Iterable[int], links: Links) -> list[frozenset[int]]:
    """Group each of these documents with all that are linked to it, and return each family once."""
    families: list[frozenset[int]] = []
    seen: set[int] = set()
    for pk in sorted(documents):
        if pk not in seen:
            families.append(follow_links([pk], links))
            seen |= families[-1]
    return families
