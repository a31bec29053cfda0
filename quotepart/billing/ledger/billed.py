"""This module reads what is on documents for each debt of a scope."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Max, Q, Sum

from quotepart.billing.amounts import Identity
from quotepart.billing.models.ledger import IDENTITY, ChargeQuerySet
from quotepart.core.money import total_of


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
    party_id: int
    amount: Decimal
    corrects_id: int | None
    # This is set if the charge is on a cancelling document.
    cancels_id: int | None


def read_billed(charges: ChargeQuerySet) -> dict[Identity, Billed]:
    documented = charges.documented()
    sums = documented.values_list(*IDENTITY).annotate(Sum("amount"), Max("pk"))
    billed = {Identity(*identity): Billed(amount, last) for *identity, amount, last in sums}
    for identity, rows in _read_unusual_debts(documented).items() if billed else ():
        billed[identity] = _trace(rows)
    return billed


def _read_unusual_debts(documented: ChargeQuerySet) -> dict[Identity, list[_Row]]:
    """Return the debts that a cancellation or a merger may touch, with their charges in order."""
    unusual = Q(line__document__cancels__isnull=False) | Q(party__merged_into__isnull=False)
    days = set(documented.filter(unusual).values_list("due_on", flat=True).distinct())
    listed = documented.filter(due_on__in=days).order_by("line__document_id")
    columns = ("pk", "party", "amount", "corrects", "line__document__cancels")
    debts = defaultdict(list)
    for row in listed.values_list(*IDENTITY, *columns):
        debts[Identity(*row[: len(IDENTITY)])].append(_Row(*row[len(IDENTITY) :]))
    return debts


def _trace(rows: Sequence[_Row]) -> Billed:
    """Describe a debt as if its cancelled documents had never been issued."""
    cancelled = {row.corrects_id for row in rows if row.cancels_id}
    standing = [row for row in rows if not row.cancels_id and row.pk not in cancelled]
    # Two merged parties may both have had the debt. A correction follows the one that still has it.
    left: dict[int, Decimal] = defaultdict(Decimal)
    for row in standing:
        left[row.party_id] += row.amount
    live = [row for row in standing if left[row.party_id]] or standing
    # Any charge that was issued after a mirror has billed the whole difference again.
    not_rebilled = takewhile(attrgetter("cancels_id"), reversed(rows))
    return Billed(
        total_of(left.values()),
        last_id=live[-1].pk if live else None,
        has_original=any(row.corrects_id is None for row in standing),
        cancelled_id=min((row.corrects_id or 0 for row in not_rebilled), default=None),
    )
