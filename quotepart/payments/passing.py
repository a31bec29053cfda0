"""Money that only passes through is paid out in proportion to what was collected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import ceil

from django.db.models import Q

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind
from quotepart.billing.models import Charge
from quotepart.core.money import ZERO, currency_places, total_of
from quotepart.payments import corrections
from quotepart.payments.funding import collected_shares, standing
from quotepart.payments.models import Balance

# Documents that corrections link, oldest first. One may move or take back what another gave.
Family = list[Balance]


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
    families = _open_families({it.party_id for it in passing})
    accounts: dict[object, list[tuple[Family, Decimal]]] = defaultdict(list)
    for family, held in zip(families, _uncollected(families), strict=True):
        free = -total_of(it.outstanding for it in family) - held
        first = family[0]
        accounts[first.party_id, first.currency, first.document.layout].append((family, free))
    shares: dict[int, Decimal] = {}
    for account in accounts.values():
        # What a beneficiary was paid too much comes off all that it is owed.
        allowed = _share_out(total_of(free for _, free in account), (free for _, free in account))
        for (family, _free), amount in zip(account, allowed, strict=True):
            parts = _share_out(amount, (-it.outstanding for it in family))
            shares |= zip((it.pk for it in family), parts, strict=True)
    return found | {it.pk: shares.get(it.pk, ZERO) for it in passing}


def _share_out(amount: Decimal, claims: Iterable[Decimal]) -> list[Decimal]:
    """First come, first served."""
    parts = []
    for claim in claims:
        parts.append(max(ZERO, min(claim, amount)))
        amount -= parts[-1]
    return parts


def _open_families(parties: set[int]) -> list[Family]:
    kinds = passing_kinds()
    charges = Charge.objects.filter(party__in=parties, kind__in=[kind.code for kind in kinds])
    links = corrections.links_among(charges, both_ways=True)
    unsettled = Balance.objects.open().filter(
        party__in=parties, document__layout__in={kind.layout.code for kind in kinds}
    )
    ids = unsettled.order_by("pk").values_list("pk", flat=True)
    groups = dict.fromkeys(corrections.reached([pk], links) for pk in ids)
    members = Balance.objects.select_related("document").defer("document__details")
    by_id = members.in_bulk([pk for group in groups for pk in group])
    return [[by_id[pk] for pk in sorted(group)] for group in groups]


def _uncollected(families: Sequence[Family]) -> list[Decimal]:
    """Of each, what still awaits its payers, rounded up, with its tax."""
    granted, collected = _collected([it for family in families for it in family])
    held = []
    for family in families:
        whole = sum(granted[it.pk] for it in family)
        lacking = 1 - sum(collected[it.pk] for it in family) / whole if whole else 0
        total, digits = (
            total_of(it.document.total for it in family),
            currency_places(family[0].currency),
        )
        held.append(Decimal(ceil(Fraction(-total) * lacking * 10**digits)).scaleb(-digits))
    return held


def _collected(balances: Sequence[Balance]) -> tuple[dict[int, Fraction], dict[int, Fraction]]:
    """By document and with tax: what stands of its charges, and how much of that came in."""
    kinds = [kind.code for kind in passing_kinds()]
    own = Charge.objects.filter(line__document__in=[it.pk for it in balances], kind__in=kinds)
    places = set(own.values_list("scope", "due_on").order_by().distinct())
    around = Q(scope__in={scope for scope, _ in places}, due_on__in={day for _, day in places})
    charges = Charge.objects.filter(
        around, party__in={it.party_id for it in balances}, kind__in=kinds
    )
    shares_of = cache(lambda kind: collected_shares(CHARGE_KINDS[kind], around))
    # A correction that is not issued yet will take its part back.
    after_pending = dict(standing(charges, sign=-1))
    granted: dict[int, Fraction] = defaultdict(Fraction)
    collected: dict[int, Fraction] = defaultdict(Fraction)
    for row, amount in standing(charges.documented(), sign=-1):
        pool = row.pool(CHARGE_KINDS[row.kind])
        share = 1 if row.is_collected else shares_of(row.kind).get(pool, 0)
        with_tax = 1 + Fraction(row.vat_percent or 0) / 100
        granted[row.document_id] += Fraction(amount) * with_tax
        collected[row.document_id] += Fraction(after_pending[row]) * with_tax * share
    return granted, collected
