"""Which documents correct which."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import QuerySet

from quotepart.billing.models import Charge, Document
from quotepart.core.batches import batches

Links = Mapping[int, set[int]]


def corrected_by(document: Document) -> list[int]:
    """The documents whose charges it corrects, then those from which they may have been moved.

    In each group the latest comes first.
    """
    own = Charge.objects.filter(line__document=document, corrects__isnull=False)
    if not (direct := _documents_behind(list(own.values_list("corrects__pk", flat=True)))):
        return []
    alike = Charge.objects.filter(party=document.party_id, scope__in=own.values("scope"))
    further = reached(direct, links_among(alike)) - direct
    return [*sorted(direct, reverse=True), *sorted(further, reverse=True)]


def _documents_behind(charge_ids: list[int]) -> set[int]:
    """Those of these charges, and of the charges that they correct in their turn."""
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


def links_among(charges: QuerySet[Charge], *, both_ways: bool = False) -> Links:
    """From each document to those that it corrects through these charges."""
    links: dict[int, set[int]] = defaultdict(set)
    issued = charges.filter(line__isnull=False, corrects__isnull=False).order_by()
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
