"""This module works out how much was collected of the charges that fund pass-through money."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from django.db.models import Q, Sum
from django.db.models.lookups import LessThan

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind, Period
from quotepart.billing.documents import corrections
from quotepart.billing.models import Charge, Line
from quotepart.billing.models.documents import rank_of
from quotepart.billing.models.ledger import HOLDER, ChargeQuerySet
from quotepart.core.money import ZERO, with_tax
from quotepart.payments.models import Allocation, Balance

# This key in a charge's details says that its funding was collected outside the product.
IS_COLLECTED = "is_collected"

# A pool is identified by a scope, a key prefix, a due date and a currency.
Pool = tuple[int, str, date, str]


class Part(NamedTuple):
    """A part stands for the charges of one kind and pool on one document."""

    kind: str
    pool: Pool
    document_id: int
    vat_percent: Decimal | None
    is_collected: bool

    def with_tax(self, amount: Decimal) -> Fraction:
        return with_tax(amount, self.vat_percent)


def list_pass_through_kinds() -> list[ChargeKind]:
    """Return the kinds of charge that are paid out of what others paid."""
    return [kind for kind in CHARGE_KINDS.values() if kind.funding]


def list_funding_kinds() -> list[ChargeKind]:
    """Return the kinds of charge whose payment funds the pass-through kinds."""
    return [kind.funding.kind for kind in CHARGE_KINDS.values() if kind.funding]


def map_pool_readers() -> dict[str, Callable[[str], str]]:
    """Map each kind, on either side, to the function that reads a pool from a charge's key."""
    return {
        code: kind.funding.pool
        for kind in CHARGE_KINDS.values()
        if kind.funding
        for code in (kind.code, kind.funding.kind.code)
    }


def sum_remaining_charges(
    charges: ChargeQuerySet, pool_of: Mapping[str, Callable[[str], str]], sign: int
) -> dict[Part, Decimal]:
    """Sum by part what is left of the charges of that sign. A correction takes the latest first."""
    identity = ("scope", "key", "kind", "due_on", "currency", HOLDER)
    place = ("line__document", "line__vat_percent", f"details__{IS_COLLECTED}")
    stacks: dict[object, list[tuple[int, Part, Decimal]]] = defaultdict(list)
    # A correction comes before the charge that it amends, when that one was cancelled and rebilled.
    owing: dict[object, Decimal] = defaultdict(Decimal)
    for row in charges.standing().order_by("pk").values_list(*identity, "party", *place, "amount"):
        scope_id, key, kind, due_on, currency, _holder, party_id, *on_document, signed = row
        debt = row[: len(identity)]
        stack, amount = stacks[debt], sign * signed + owing.pop(debt, ZERO)
        part = Part(kind, (scope_id, pool_of[kind](key), due_on, currency), *on_document)
        if amount < 0:
            # Of two parties that were merged since, each took back its own charges.
            own = [entry for entry in stack if entry[0] == party_id]
            stack[:] = [*(entry for entry in stack if entry[0] != party_id), *own]
        while amount < 0 and stack:
            party_id, part, earlier = stack.pop()
            amount += earlier
        if amount > 0:
            stack.append((party_id, part, amount))
        elif amount:
            owing[debt] = amount
    left: dict[Part, Decimal] = defaultdict(Decimal)
    for _party_id, part, amount in chain.from_iterable(stacks.values()):
        left[part] += amount
    return left


def find_pools_with_money(kind: ChargeKind, scope_key: str, period: Period) -> set[str]:
    """Return the key prefixes of a scope's pools in which something was collected."""
    assert kind.funding
    funding = Charge.objects.filter(kind=kind.funding.kind.code, scope__key=scope_key)
    if (scope_id := funding.values_list("scope", flat=True).first()) is None:
        return set()
    which = Q(scope=scope_id, due_on__range=(period.first, period.last))
    return {pool[1] for pool, share in compute_collected_shares(kind, which).items() if share.paid}


class Share(NamedTuple):
    """A share is what came into a pool, for each unit that its payers owe before tax."""

    paid: Fraction = Fraction(0)
    paid_with_tax: Fraction = Fraction(0)


def compute_collected_shares(kind: ChargeKind, which: Q) -> dict[Pool, Share]:
    """Return the collected share of each pool that funds `kind`, among the charges in `which`."""
    assert kind.funding
    code = kind.funding.kind.code
    parts = sum_remaining_charges(
        Charge.objects.filter(which, kind=code), {code: kind.funding.pool}, 1
    )
    paid = _compute_paid_shares({part.document_id for part in parts if part.document_id})
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    taxed: dict[Pool, Fraction] = defaultdict(Fraction)
    for part, amount in parts.items():
        owed[part.pool] += Fraction(amount)
        collected[part.pool] += Fraction(amount) * paid.get(part.document_id, 0)
        taxed[part.pool] += part.with_tax(amount) * paid.get(part.document_id, 0)
    return {
        pool: Share(collected[pool] / total, taxed[pool] / total)
        for pool, total in owed.items()
        if total
    }


class _Settlement(NamedTuple):
    # The document asks for this much before tax, less what credit notes cancelled of it.
    asked: Fraction
    paid_share: Fraction
    # An earlier credit note paid this much of it, before tax.
    credited: Fraction = Fraction(0)


def _compute_paid_shares(documents: set[int]) -> dict[int, Fraction]:
    """Return the share of each document's charges that counts as collected.

    A reversal on a document pays for some of its new charges, but brings in no money. That part
    counts as collected only as far as the original invoice was paid: 40 % paid releases 40 %. If
    there are several originals, the least paid decides.
    """
    own = _read_settlements(documents)
    reversals = corrections.find_corrections_on(documents).filter(amount__lt=0)
    taken_back = dict(reversals.values_list("line__document").annotate(Sum("amount")))
    originals = _find_originals(
        {*taken_back, *(pk for pk in documents if own[pk].credited or not own[pk].asked)}
    )
    earlier = _read_settlements(set().union(*originals.values()))
    shares = {pk: each.paid_share for pk, each in own.items()}
    for pk, others in originals.items():
        inherited = min((earlier[other].paid_share for other in others), default=Fraction(1))
        asked, netted = own[pk].asked, own[pk].credited - Fraction(taken_back.get(pk, 0))
        weight = asked and asked / (asked + netted)
        shares[pk] = weight * shares[pk] + (1 - weight) * inherited
    return shares


def _find_originals(documents: set[int]) -> dict[int, frozenset[int]]:
    """Map each document to those it corrects, directly or through credit notes set against it."""
    if not documents:
        return {}
    payers = Balance.objects.filter(pk__in=documents).values("party")
    links = corrections.read_links(Line.objects.filter(document__balance__party__in=payers))
    starts = {pk: {pk} for pk in documents}
    cancelling = Allocation.objects.filter(balance__in=documents, cancels=True)
    for pk, other in cancelling.values_list("balance", "against"):
        starts[pk].add(other)
    found = {pk: corrections.follow_links(starts[pk], links) for pk in documents}
    replacements = corrections.map_replacements(set().union(*found.values()))
    # A cancelled document counts, as unpaid, only until it is known what replaces it.
    awaited = set(Charge.objects.to_rebill().values_list("replaces", flat=True).distinct())
    replacements = {pk: ids for pk, ids in replacements.items() if pk not in awaited}
    return {
        pk: frozenset(each for it in ids for each in replacements.get(it, [it])) - {pk}
        for pk, ids in found.items()
    }


def _read_settlements(documents: set[int]) -> dict[int, _Settlement]:
    cancels = Q(allocations__cancels=True)
    is_earlier = Q(LessThan(rank_of("allocations__against"), rank_of("document")))
    rows = Balance.objects.filter(pk__in=documents).annotate(
        cancelled=Sum("allocations__amount", filter=cancels),
        credited=Sum("allocations__amount", filter=cancels & is_earlier),
    )
    figures = ("document__net", "document__total", "outstanding", "written_off")
    found = {}
    for pk, mirror, net, total, left, written_off, cancelled, credited in rows.values_list(
        "pk", "document__cancellation", *figures, "cancelled", "credited"
    ):
        found[pk] = _Settlement(Fraction(0), Fraction(0 if mirror else 1))
        if (due := Fraction(total - (cancelled or ZERO))) > 0:
            untaxed = Fraction(net) / Fraction(total)
            share = 1 - Fraction(left + written_off) / due
            found[pk] = _Settlement(due * untaxed, share, Fraction(credited or 0) * untaxed)
    return found
