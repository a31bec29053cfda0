"""Money that only passes through is paid out in proportion to what was collected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import ceil

from django.db.models import Q, QuerySet

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind
from quotepart.billing.models import Charge, Line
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
    codes = [kind.code for kind in kinds]
    charges = Charge.objects.filter(party__in=parties, kind__in=codes)
    lines = Line.objects.filter(document__party__in=parties, kind__in=codes)
    links = corrections.links_among(lines, both_ways=True)
    unsettled = Balance.objects.open().filter(
        party__in=parties, document__layout__in={kind.layout.code for kind in kinds}
    )
    ids = {*unsettled.values_list("pk", flat=True), *_funded_by_open_documents(charges)}
    groups = dict.fromkeys(corrections.reached([pk], links) for pk in sorted(ids))
    members = Balance.objects.select_related("document").defer("document__details")
    by_id = members.in_bulk([pk for group in groups for pk in group])
    return [[by_id[pk] for pk in sorted(group)] for group in groups]


def _funded_by_open_documents(charges: QuerySet[Charge]) -> Iterable[int]:
    """Such a document may have been paid out, and its funding reversed since."""
    lines = Line.objects.filter(
        kind__in=[kind.funding.kind.code for kind in passing_kinds() if kind.funding],
        document__in=Balance.objects.open().values("pk"),
    )
    unpaid = charges.filter(_around(Charge.objects.filter(line__in=lines)), line__isnull=False)
    return unpaid.values_list("line__document", flat=True).order_by().distinct()


def _around(charges: QuerySet[Charge]) -> Q:
    """Their scopes and due dates, which hold their pools."""
    places = set(charges.values_list("scope", "due_on").order_by().distinct())
    return Q(scope__in={scope for scope, _ in places}, due_on__in={day for _, day in places})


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
    pool_of = {kind.code: kind.funding.pool for kind in passing_kinds() if kind.funding}
    kinds = list(pool_of)
    own = Charge.objects.filter(line__document__in=[it.pk for it in balances], kind__in=kinds)
    around = _around(own)
    charges = Charge.objects.filter(
        around, party__in={it.party_id for it in balances}, kind__in=kinds
    )
    shares_of = cache(lambda kind: collected_shares(CHARGE_KINDS[kind], around))
    granted: dict[int, Fraction] = defaultdict(Fraction)
    collected: dict[int, Fraction] = defaultdict(Fraction)
    issued = standing(charges.documented(), pool_of, -1)
    for part, amount in issued.items():
        granted[part.document_id] += part.with_tax(amount)
    # A correction that is not issued yet will take its part back.
    after_pending = standing(charges, pool_of, -1) if charges.pending().exists() else issued
    for part, amount in after_pending.items():
        share = 1 if part.is_collected else shares_of(part.kind).get(part.pool, 0)
        collected[part.document_id] += part.with_tax(amount) * share
    return granted, collected
