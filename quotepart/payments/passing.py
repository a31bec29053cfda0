"""Money that only passes through is paid out in proportion to what was collected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import ceil
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind, Period
from quotepart.billing.models import Charge, Document
from quotepart.core.money import ZERO, currency_places
from quotepart.payments.models import Balance

# In a charge's details: its funding was collected outside the product.
IS_COLLECTED = "is_collected"

Pool = tuple[int, str, date]


def passing_kinds() -> list[ChargeKind]:
    return [kind for kind in CHARGE_KINDS.values() if kind.funding]


def payable(balance: Balance) -> Decimal:
    return payables([balance])[balance.pk]


def payables(balances: Sequence[Balance]) -> dict[int, Decimal]:
    """What may be paid out now on each, as a positive sum."""
    layouts = {kind.layout.code for kind in passing_kinds()}
    found = {it.pk: max(ZERO, -it.outstanding) for it in balances}
    passing = [it for it in balances if it.document.layout in layouts]
    if not passing:
        return found
    same = Balance.objects.open().filter(
        party__in={it.party_id for it in passing}, document__layout__in=layouts
    )
    listed = list(same.select_related("document").defer("document__details").order_by("pk"))
    held = _uncollected([it.document for it in listed])
    # A correction on one document may take back what another gave, so they share one ceiling.
    accounts: dict[tuple[int, str, str], dict[int, Decimal]] = defaultdict(dict)
    for it in listed:
        accounts[it.party_id, it.currency, it.document.layout][it.pk] = (
            -it.outstanding - held[it.pk]
        )
    shares = {}
    for free in accounts.values():
        ceiling = sum(free.values(), ZERO)
        for pk, part in free.items():
            shares[pk] = max(ZERO, min(part, ceiling))
            ceiling -= max(ZERO, part)
    return found | {it.pk: shares.get(it.pk, ZERO) for it in passing}


def _uncollected(documents: Sequence[Document]) -> dict[int, Decimal]:
    """Of each document, what still awaits its payers, rounded up, with its tax."""
    held: dict[int, Fraction] = defaultdict(Fraction)
    kinds = [kind.code for kind in passing_kinds()]
    own = Charge.objects.filter(line__document__in=documents, kind__in=kinds)
    places = set(own.values_list("scope", "due_on").order_by().distinct())
    around = Q(scope__in={scope for scope, _ in places}, due_on__in={day for _, day in places})
    charges = Charge.objects.filter(
        around, party__in={it.party_id for it in documents}, kind__in=kinds
    )
    shares_of = cache(lambda kind: _collected_shares(CHARGE_KINDS[kind], around))
    issued = dict(_standing(charges.documented(), sign=-1))
    after_pending = dict(_standing(charges, sign=-1))
    for row, amount in issued.items():
        share = 1 if row.is_collected else shares_of(row.kind).get(_pool(row.kind, row), 0)
        # A correction that is not issued yet will take its part back.
        held[row.document_id] += Fraction(amount) - Fraction(after_pending[row]) * share
    return {
        it.pk: Decimal(ceil(with_tax * 10**digits)).scaleb(-digits)
        for it in documents
        for digits in [currency_places(it.currency)]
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


def _pool(kind: str, row: _Row) -> Pool:
    funding = CHARGE_KINDS[kind].funding
    assert funding
    return row.scope_id, funding.pool(row.key), row.due_on


def pools_with_money(kind: ChargeKind, scope_key: str, period: Period) -> set[str]:
    """Those of which something was collected."""
    assert kind.funding
    funding = Charge.objects.filter(kind=kind.funding.kind.code, scope__key=scope_key)
    if (scope_id := funding.values_list("scope", flat=True).first()) is None:
        return set()
    which = Q(scope=scope_id, due_on__range=(period.first, period.last))
    return {pool for (_scope, pool, _day), share in _collected_shares(kind, which).items() if share}


def _collected_shares(kind: ChargeKind, which: Q) -> dict[Pool, Fraction]:
    assert kind.funding
    charges = Charge.objects.filter(which, kind=kind.funding.kind.code)
    paid = _paid_shares(Q(document__in=charges.values("line__document")))
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    for row, amount in _standing(charges, sign=1):
        pool = _pool(kind.code, row)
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
