"""How much was collected of the charges that fund money passing through."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from quotepart.billing.activities import ChargeKind, Period
from quotepart.billing.models import Charge
from quotepart.core.money import ZERO
from quotepart.payments import corrections
from quotepart.payments.models import Allocation, Balance

# In a charge's details: its funding was collected outside the product.
IS_COLLECTED = "is_collected"

Pool = tuple[int, str, date]


class Standing(NamedTuple):
    """A charge of which corrections have left something."""

    scope_id: int
    key: str
    party_id: int
    kind: str
    due_on: date
    pk: int
    document_id: int
    vat_percent: Decimal | None
    is_collected: bool

    def pool(self, kind: ChargeKind) -> Pool:
        assert kind.funding
        return self.scope_id, kind.funding.pool(self.key), self.due_on


def standing(charges: QuerySet[Charge], sign: int) -> Iterator[tuple[Standing, Decimal]]:
    """What is left of each charge of that sign. A correction takes back the latest first."""
    more = ("line__document", "line__vat_percent", f"details__{IS_COLLECTED}", "amount")
    stacks: dict[tuple[object, ...], dict[Standing, Decimal]] = defaultdict(dict)
    for *values, amount in charges.order_by("pk").values_list(*Standing._fields[:6], *more):
        row, left = Standing(*values), sign * amount
        stack = stacks[row[:5]]
        for earlier in reversed(stack):
            taken = min(stack[earlier], max(ZERO, -left))
            stack[earlier] -= taken
            left += taken
        if left > 0:
            stack[row] = left
    return (item for stack in stacks.values() for item in stack.items())


def pools_with_money(kind: ChargeKind, scope_key: str, period: Period) -> set[str]:
    """Those of which something was collected."""
    assert kind.funding
    funding = Charge.objects.filter(kind=kind.funding.kind.code, scope__key=scope_key)
    if (scope_id := funding.values_list("scope", flat=True).first()) is None:
        return set()
    which = Q(scope=scope_id, due_on__range=(period.first, period.last))
    return {pool for (_scope, pool, _day), share in collected_shares(kind, which).items() if share}


def collected_shares(kind: ChargeKind, which: Q) -> dict[Pool, Fraction]:
    assert kind.funding
    rows = list(standing(Charge.objects.filter(which, kind=kind.funding.kind.code), sign=1))
    paid = _paid_shares({row.document_id for row, _amount in rows if row.document_id})
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    for row, amount in rows:
        owed[row.pool(kind)] += Fraction(amount)
        collected[row.pool(kind)] += Fraction(amount) * paid.get(row.document_id, 0)
    return {pool: collected[pool] / total for pool, total in owed.items() if total}


class _Settlement(NamedTuple):
    # Before tax, less what credit notes cancelled of it.
    asked: Fraction
    paid_share: Fraction


def _paid_shares(documents: set[int]) -> dict[int, Fraction]:
    """Of each document's charges.

    A reversal pays for some of them, but brings no money. That part counts as far as the least
    paid of the documents that the reversal goes back to.
    """
    own = _settlements(documents)
    reversals = Charge.objects.filter(
        line__document__in=documents, corrects__isnull=False, amount__lt=0
    )
    taken_back = dict(reversals.values_list("line__document").annotate(Sum("amount")))
    behind = _behind({*taken_back, *(pk for pk in documents if not own[pk].asked)})
    earlier = _settlements(set().union(*behind.values()))
    shares = {pk: each.paid_share for pk, each in own.items()}
    for pk, others in behind.items():
        inherited = min((earlier[other].paid_share for other in others), default=Fraction(1))
        asked, netted = own[pk].asked, Fraction(-taken_back.get(pk, 0))
        weight = asked and asked / (asked + netted)
        shares[pk] = weight * shares[pk] + (1 - weight) * inherited
    return shares


def _behind(documents: set[int]) -> dict[int, frozenset[int]]:
    """What each corrects, and what the credit notes that were set against it correct."""
    if not documents:
        return {}
    payers = Balance.objects.filter(pk__in=documents).values("party")
    links = corrections.links_among(Charge.objects.filter(party__in=payers))
    starts = {pk: {pk} for pk in documents}
    cancelling = Allocation.objects.filter(balance__in=documents, cancels=True)
    for pk, other in cancelling.values_list("balance", "against"):
        starts[pk].add(other)
    return {pk: corrections.reached(starts[pk], links) - {pk} for pk in documents}


def _settlements(documents: set[int]) -> dict[int, _Settlement]:
    cancelling = Sum("allocations__amount", filter=Q(allocations__cancels=True))
    rows = Balance.objects.filter(pk__in=documents).annotate(cancelled=cancelling)
    columns = ("pk", "document__net", "document__total", "outstanding", "cancelled")
    found = {}
    for pk, net, total, left, cancelled in rows.values_list(*columns):
        due = Fraction(total - (cancelled or ZERO))
        found[pk] = (
            _Settlement(due * Fraction(net) / Fraction(total), 1 - Fraction(left) / due)
            if due > 0
            else _Settlement(Fraction(0), Fraction(1))
        )
    return found
