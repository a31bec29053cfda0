"""Money that only passes through is paid out in proportion to what was collected."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import ceil

from django.db.models import Q, Sum

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind
from quotepart.billing.models import Charge
from quotepart.core.money import ZERO, currency_places
from quotepart.payments.models import Balance

# In a charge's details: its funding was collected outside the product.
IS_COLLECTED = "is_collected"

Pool = tuple[str, date]


def passing_kinds() -> list[ChargeKind]:
    return [kind for kind in CHARGE_KINDS.values() if kind.funding]


def payable(balance: Balance) -> Decimal:
    """What may be paid out now, as a positive sum."""
    return max(ZERO, -balance.outstanding - uncollected(balance))


def uncollected(balance: Balance) -> Decimal:
    """The part of a document that still awaits its payers, rounded up, with its tax."""
    document = balance.document
    kinds = [kind.code for kind in passing_kinds() if kind.layout.code == document.layout]
    if not kinds or document.net >= 0:
        return ZERO
    charges = list(Charge.objects.filter(line__document=document, kind__in=kinds, amount__lt=0))
    taken_back = defaultdict(list)
    for each in Charge.objects.filter(
        party=document.party_id, kind__in=kinds, amount__gt=0, corrects__isnull=False
    ):
        taken_back[each.scope_id, each.identity].append(each)
    shares_in, held = cache(_collected_shares), Fraction(0)
    for charge in charges:
        kind = CHARGE_KINDS[charge.kind]
        assert kind.funding
        share = Fraction(1)
        if not charge.details.get(IS_COLLECTED):
            pool = (kind.funding.pool(charge.key), charge.due_on)
            share = shares_in(charge.kind, charge.scope_id).get(pool, Fraction(0))
        later = [it for it in taken_back[charge.scope_id, charge.identity] if it.pk > charge.pk]
        due = max(ZERO, -charge.amount - sum((it.amount for it in later), ZERO))
        # A correction that is not issued yet will take its part back.
        pending = sum((it.amount for it in later if it.line_id is None), ZERO)
        held += Fraction(due) * (1 - share) + Fraction(pending)
    places = currency_places(document.currency)
    with_tax = held * Fraction(document.total) / Fraction(document.net)
    return Decimal(ceil(with_tax * 10**places)).scaleb(-places)


def pools_with_money(kind: ChargeKind, scope_key: str) -> set[str]:
    """Those of which something was collected."""
    assert kind.funding
    funding = Charge.objects.filter(kind=kind.funding.kind.code, scope__key=scope_key)
    scope_id = funding.values_list("scope", flat=True).first()
    shares = _collected_shares(kind.code, scope_id) if scope_id else {}
    return {pool for (pool, _day), share in shares.items() if share}


def _collected_shares(kind: str, scope_id: int | None) -> dict[Pool, Fraction]:
    funding = CHARGE_KINDS[kind].funding
    assert funding
    charges = Charge.objects.filter(scope=scope_id, kind=funding.kind.code)
    paid = _paid_shares(Q(document__in=charges.values("line__document")))
    owed: dict[Pool, Fraction] = defaultdict(Fraction)
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    billed_on: dict[tuple[object, ...], int] = {}
    rows = charges.order_by("pk").values_list("key", "due_on", "party", "amount", "line__document")
    for key, due_on, party_id, amount, document_id in rows:
        # A correction downwards comes off the document that billed the amount.
        if amount > 0:
            billed_on[key, due_on, party_id] = document_id
        share = paid.get(billed_on.get((key, due_on, party_id), 0), Fraction(0))
        owed[funding.pool(key), due_on] += Fraction(amount)
        collected[funding.pool(key), due_on] += Fraction(amount) * share
    return {
        pool: min(Fraction(1), max(Fraction(0), collected[pool] / total))
        for pool, total in owed.items()
        if total > 0
    }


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
