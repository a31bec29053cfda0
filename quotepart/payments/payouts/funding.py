"""How much was collected of the charges that fund money passing through."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from django.db.models import F, Q, QuerySet, Sum

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind, Period
from quotepart.billing.documents import corrections
from quotepart.billing.models import Charge, Line
from quotepart.core.money import ZERO, with_tax
from quotepart.payments.models import Allocation, Balance

# In a charge's details: its funding was collected outside the product.
IS_COLLECTED = "is_collected"

# A scope, the start of a key, a due date and a currency.
Pool = tuple[int, str, date, str]


class Part(NamedTuple):
    """The charges of one kind and pool on one document."""

    kind: str
    pool: Pool
    document_id: int
    vat_percent: Decimal | None
    is_collected: bool

    def with_tax(self, amount: Decimal) -> Fraction:
        return with_tax(amount, self.vat_percent)


def passing_kinds() -> list[ChargeKind]:
    """Return the kinds of charge that are paid out of what others paid."""
    return [kind for kind in CHARGE_KINDS.values() if kind.funding]


def funding_kinds() -> list[ChargeKind]:
    return [kind.funding.kind for kind in CHARGE_KINDS.values() if kind.funding]


def pool_readers() -> dict[str, Callable[[str], str]]:
    """For each kind on either side, return the function that tells a pool from a charge's key."""
    return {
        code: kind.funding.pool
        for kind in CHARGE_KINDS.values()
        if kind.funding
        for code in (kind.code, kind.funding.kind.code)
    }


def standing(
    charges: QuerySet[Charge], pool_of: Mapping[str, Callable[[str], str]], sign: int
) -> dict[Part, Decimal]:
    """What is left of the charges of that sign. A correction takes back the latest first."""
    identity = ("scope", "key", "kind", "due_on", "currency", "party")
    place = ("line__document", "line__vat_percent", f"details__{IS_COLLECTED}")
    stacks: dict[object, list[tuple[Part, Decimal]]] = defaultdict(list)
    for row in charges.order_by("pk").values_list(*identity, *place, "amount"):
        scope_id, key, kind, due_on, currency, _party, *on_document, signed = row
        stack, amount = stacks[row[: len(identity)]], sign * signed
        part = Part(kind, (scope_id, pool_of[kind](key), due_on, currency), *on_document)
        while amount < 0 and stack:
            part, earlier = stack.pop()
            amount += earlier
        if amount > 0:
            stack.append((part, amount))
    left: dict[Part, Decimal] = defaultdict(Decimal)
    for part, amount in chain.from_iterable(stacks.values()):
        left[part] += amount
    return left


def pools_with_money(kind: ChargeKind, scope_key: str, period: Period) -> set[str]:
    """Those of which something was collected."""
    assert kind.funding
    funding = Charge.objects.filter(kind=kind.funding.kind.code, scope__key=scope_key)
    if (scope_id := funding.values_list("scope", flat=True).first()) is None:
        return set()
    which = Q(scope=scope_id, due_on__range=(period.first, period.last))
    return {pool[1] for pool, share in collected_shares(kind, which).items() if share.paid}


class Share(NamedTuple):
    """What came in of a pool, for each unit that its payers owe before tax."""

    paid: Fraction = Fraction(0)
    paid_with_tax: Fraction = Fraction(0)


def collected_shares(kind: ChargeKind, which: Q) -> dict[Pool, Share]:
    assert kind.funding
    code = kind.funding.kind.code
    parts = standing(Charge.objects.filter(which, kind=code), {code: kind.funding.pool}, 1)
    paid = _paid_shares({part.document_id for part in parts if part.document_id})
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    with_tax: dict[Pool, Fraction] = defaultdict(Fraction)
    for part, amount in parts.items():
        owed[part.pool] += Fraction(amount)
        collected[part.pool] += Fraction(amount) * paid.get(part.document_id, 0)
        with_tax[part.pool] += part.with_tax(amount) * paid.get(part.document_id, 0)
    return {
        pool: Share(collected[pool] / total, with_tax[pool] / total)
        for pool, total in owed.items()
        if total
    }


class _Settlement(NamedTuple):
    # Before tax, less what credit notes cancelled of it.
    asked: Fraction
    paid_share: Fraction
    # Before tax: what an earlier credit note paid of it.
    credited: Fraction = Fraction(0)


def _paid_shares(documents: set[int]) -> dict[int, Fraction]:
    """Of each document's charges.

    A reversal pays for some of them, but brings no money. That part counts as far as the least
    paid of the documents that the reversal goes back to.
    """
    own = _settlements(documents)
    reversals = corrections.on_documents(documents).filter(amount__lt=0)
    taken_back = dict(reversals.values_list("line__document").annotate(Sum("amount")))
    behind = _behind(
        {*taken_back, *(pk for pk in documents if own[pk].credited or not own[pk].asked)}
    )
    earlier = _settlements(set().union(*behind.values()))
    shares = {pk: each.paid_share for pk, each in own.items()}
    for pk, others in behind.items():
        inherited = min((earlier[other].paid_share for other in others), default=Fraction(1))
        asked, netted = own[pk].asked, own[pk].credited - Fraction(taken_back.get(pk, 0))
        weight = asked and asked / (asked + netted)
        shares[pk] = weight * shares[pk] + (1 - weight) * inherited
    return shares


def _behind(documents: set[int]) -> dict[int, frozenset[int]]:
    """What each corrects, and what the credit notes that were set against it correct."""
    if not documents:
        return {}
    payers = Balance.objects.filter(pk__in=documents).values("party")
    links = corrections.links_among(Line.objects.filter(document__party__in=payers))
    starts = {pk: {pk} for pk in documents}
    cancelling = Allocation.objects.filter(balance__in=documents, cancels=True)
    for pk, other in cancelling.values_list("balance", "against"):
        starts[pk].add(other)
    return {pk: corrections.reached(starts[pk], links) - {pk} for pk in documents}


def _settlements(documents: set[int]) -> dict[int, _Settlement]:
    cancels = Q(allocations__cancels=True)
    rows = Balance.objects.filter(pk__in=documents).annotate(
        cancelled=Sum("allocations__amount", filter=cancels),
        credited=Sum("allocations__amount", filter=cancels & Q(allocations__against__lt=F("pk"))),
    )
    columns = ("pk", "document__net", "document__total", "outstanding", "cancelled", "credited")
    found = {}
    for pk, net, total, left, cancelled, credited in rows.values_list(*columns):
        found[pk] = _Settlement(Fraction(0), Fraction(1))
        if (due := Fraction(total - (cancelled or ZERO))) > 0:
            untaxed = Fraction(net) / Fraction(total)
            share = 1 - Fraction(left) / due
            found[pk] = _Settlement(due * untaxed, share, Fraction(credited or 0) * untaxed)
    return found
