"""Money that only passes through is paid out in proportion to what was collected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from math import ceil
from typing import NamedTuple

from django.db.models import Max, Min, Q, QuerySet, Sum

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind, Period
from quotepart.billing.models import Charge, Document
from quotepart.core.money import ZERO, currency_places
from quotepart.payments.models import Balance

# In a charge's details: its funding was collected outside the product.
IS_COLLECTED = "is_collected"

Pool = tuple[str, date]


def passing_kinds() -> list[ChargeKind]:
    return [kind for kind in CHARGE_KINDS.values() if kind.funding]


def payable(balance: Balance) -> Decimal:
    """What may be paid out now, as a positive sum."""
    layout = balance.document.layout
    if all(kind.layout.code != layout for kind in passing_kinds()):
        return max(ZERO, -balance.outstanding)
    # A correction on one document may take back what another gave, so they share one ceiling.
    same = Balance.objects.open().filter(
        party=balance.party_id, currency=balance.currency, document__layout=layout
    )
    listed = list(same.select_related("document").defer("document__details").order_by("pk"))
    held = _uncollected([each.document for each in listed])
    free = {each.pk: -each.outstanding - held[each.pk] for each in listed}
    earlier = sum((max(ZERO, part) for pk, part in free.items() if pk < balance.pk), ZERO)
    return max(ZERO, min(free.get(balance.pk, ZERO), sum(free.values(), ZERO) - earlier))


def _uncollected(documents: Sequence[Document]) -> dict[int, Decimal]:
    """Of one party's documents, what still awaits its payers, rounded up, with its tax."""
    held: dict[int, Fraction] = defaultdict(Fraction)
    kinds = [kind.code for kind in passing_kinds()]
    own = Charge.objects.filter(line__document__in=documents, kind__in=kinds)
    span = own.aggregate(first=Min("due_on"), last=Max("due_on"))
    if span["first"] is None:
        return {it.pk: ZERO for it in documents}
    charges = Charge.objects.filter(
        party=documents[0].party_id, kind__in=kinds, due_on__range=tuple(span.values())
    )
    shares_in = cache(partial(_collected_shares, **span))
    issued = dict(_standing(charges.documented(), sign=-1))
    after_pending = dict(_standing(charges, sign=-1))
    for row, amount in issued.items():
        funding = CHARGE_KINDS[row.kind].funding
        assert funding
        pool = (funding.pool(row.key), row.due_on)
        share = 1 if row.is_collected else shares_in(row.kind, row.scope_id).get(pool, 0)
        # A correction that is not issued yet will take its part back.
        held[row.document_id] += Fraction(amount) - Fraction(after_pending[row]) * share
    return {
        it.pk: Decimal(ceil(with_tax * 10**places)).scaleb(-places)
        for it in documents
        for places in [currency_places(it.currency)]
        for with_tax in [held[it.pk] * (Fraction(it.total) / Fraction(it.net) if it.net else 1)]
    }


class _Row(NamedTuple):
    scope_id: int
    key: str
    party_id: int
    kind: str
    due_on: date
    pk: int
    document_id: int
    is_collected: bool


def _standing(charges: QuerySet[Charge], sign: int) -> Iterator[tuple[_Row, Decimal]]:
    """What is left of each charge of that sign. A correction takes back the latest first."""
    names = (*_Row._fields[:6], "line__document", f"details__{IS_COLLECTED}", "amount")
    stacks: dict[tuple[object, ...], dict[_Row, Decimal]] = defaultdict(dict)
    for *values, amount in charges.order_by("pk").values_list(*names):
        row, left = _Row(*values), sign * amount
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
    scope_id = funding.values_list("scope", flat=True).first()
    shares = _collected_shares(kind.code, scope_id, period.first, period.last) if scope_id else {}
    return {pool for (pool, _day), share in shares.items() if share}


def _collected_shares(
    kind: str, scope_id: int | None, first: date, last: date
) -> dict[Pool, Fraction]:
    funding = CHARGE_KINDS[kind].funding
    assert funding
    charges = Charge.objects.filter(
        scope=scope_id, kind=funding.kind.code, due_on__range=(first, last)
    )
    paid = _paid_shares(Q(document__in=charges.values("line__document")))
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    for row, amount in _standing(charges, sign=1):
        pool = (funding.pool(row.key), row.due_on)
        owed[pool] += Fraction(amount)
        collected[pool] += Fraction(amount) * paid.get(row.document_id, 0)
    return {pool: collected[pool] / total for pool, total in owed.items() if total}


def _paid_shares(which: Q) -> dict[int, Fraction]:
    """Of each document, less what credit notes cancelled of it."""
    rows = (
        Balance.objects.filter(which)
        .annotate(cancelled=Sum("allocations__amount", filter=Q(allocations__cancels=True)))
        .values_list("pk", "document__total", "outstanding", "cancelled")
    )
    return {
        pk: 1 - Fraction(outstanding) / Fraction(due) if due > 0 else Fraction(total <= 0)
        for pk, total, outstanding, cancelled in rows
        for due in [total - (cancelled or ZERO)]
    }
