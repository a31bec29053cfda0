"""Which documents correct which."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import F, Q, QuerySet

from quotepart.billing.models import Charge, Document, Line
from quotepart.core.db.batches import batches

Links = Mapping[int, set[int]]


def on_documents(documents: Iterable[int]) -> QuerySet[Charge]:
    """Their corrections, found through the lines, which are far fewer than the charges."""
    return Charge.objects.filter(line__document__in=documents, line__previous_amount__isnull=False)


def corrected_by(document: Document) -> list[int]:
    """The documents whose charges it corrects, the latest first.

    Then come those that a like amount was moved from, as by a corrected date.
    """
    own = on_documents([document.pk])
    found = sorted(reaching := _documents_behind(own), reverse=True)
    alike = Q(scope__in=own.values("scope"), kind__in=own.values("kind"))
    while reaching:
        reversals = on_documents(reaching).filter(alike, amount=-F("previous_amount"))
        reaching = _documents_behind(reversals).difference(found)
        found += sorted(reaching, reverse=True)
    return found


def _documents_behind(corrections: QuerySet[Charge]) -> set[int]:
    """Those of the charges that they correct, and of those that these correct in their turn."""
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


def links_among(lines: QuerySet[Line], *, both_ways: bool = False) -> Links:
    """From each document to those that it corrects through these lines."""
    links: dict[int, set[int]] = defaultdict(set)
    issued = Charge.objects.filter(line__in=lines.filter(previous_amount__isnull=False)).order_by()
    for later, earlier in issued.values_list(
        "line__document", "corrects__line__document"
    ).distinct():
        links[later].add(earlier)
        if both_ways:
            links[earlier].add(later)
    return links


def reached(documents: Iterable[int], links: Links) -> frozenset[int]:
    """These, and all that their links lead to."""
    found, waiting = set[int](), set(documents)
    while waiting:
        found |= waiting
        waiting = {other for each in waiting for other in links.get(each, ())} - found
    return frozenset(found)


def links_of_party(party_id: int, *, both_ways: bool = False) -> Links:
    return links_among(Line.objects.filter(document__party=party_id), both_ways=both_ways)


def find_families(documents: Iterable[int], links: Links) -> list[frozenset[int]]:
    """Return each of these documents with all that corrections link it to, each family once."""
    families: list[frozenset[int]] = []
    seen: set[int] = set()
    for pk in sorted(documents):
        if pk not in seen:
            families.append(reached([pk], links))
            seen |= families[-1]
    return families
