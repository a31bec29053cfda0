"""This module reads what is on documents for each debt of a scope."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Sum

from quotepart.billing.amounts import Identity
from quotepart.billing.models.ledger import IDENTITY, ChargeQuerySet


@dataclass(frozen=True, slots=True)
class Billed:
    """This is what documents have billed of one debt."""

    amount: Decimal
    # A correction amends this charge. There is none if all of the debt's documents are cancelled.
    last_id: int | None
    # This is false if only corrections stand, because the charge that they amend is cancelled.
    has_original: bool = True
    # This charge is on a cancelled document, and has not been billed again.
    cancelled_id: int | None = None


class _Row(NamedTuple):
    pk: int
    corrects_id: int | None
    is_mirror: bool


def read_billed(charges: ChargeQuerySet) -> dict[Identity, Billed]:
    documented = charges.documented()
    sums = documented.values_list(*IDENTITY).annotate(Sum("amount"), Max("pk"))
    billed = {Identity(*identity): Billed(amount, last) for *identity, amount, last in sums}
    for identity, rows in _read_debts_with_a_cancellation(documented) if billed else ():
        billed[identity] = _leave_out_cancelled(billed[identity], rows)
    return billed


def _read_debts_with_a_cancellation(
    documented: ChargeQuerySet,
) -> Iterator[tuple[Identity, list[_Row]]]:
    """Yield each such debt with its charges, in the order in which they were issued."""
    mirrors = documented.filter(line__document__cancels__isnull=False)
    if not (days := set(mirrors.values_list("due_on", flat=True).distinct())):
        return
    listed = documented.filter(due_on__in=days).order_by("line__document_id")
    debts = defaultdict(list)
    for *identity, pk, corrects_id, cancels_id in listed.values_list(
        *IDENTITY, "pk", "corrects", "line__document__cancels"
    ):
        debts[Identity(*identity)].append(_Row(pk, corrects_id, cancels_id is not None))
    yield from (debt for debt in debts.items() if any(row.is_mirror for row in debt[1]))


def _leave_out_cancelled(billed: Billed, rows: Sequence[_Row]) -> Billed:
    """Describe a debt as if its cancelled documents had never been issued."""
    cancelled = {row.corrects_id for row in rows if row.is_mirror}
    standing = [row for row in rows if not row.is_mirror and row.pk not in cancelled]
    # Any charge that was issued after a mirror has billed the whole difference again.
    not_rebilled: list[int] = []
    for row in rows:
        not_rebilled = [*not_rebilled, row.corrects_id] if row.corrects_id and row.is_mirror else []
    return replace(
        billed,
        last_id=standing[-1].pk if standing else None,
        has_original=any(row.corrects_id is None for row in standing),
        cancelled_id=min(not_rebilled, default=None),
    )
