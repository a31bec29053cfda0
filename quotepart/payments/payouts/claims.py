"""This module works out what each party may claim from pass-through pools, or must give back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import groupby
from math import ceil
from operator import itemgetter

from django.db.models import Q, QuerySet

from quotepart.billing.activities import CHARGE_KINDS, ChargeKind
from quotepart.billing.documents import corrections
from quotepart.billing.models import Charge, Line, Party
from quotepart.billing.models.ledger import ChargeQuerySet
from quotepart.core.currency import Money
from quotepart.core.money import ZERO, currency_places, round_to_unit, total_of, with_tax
from quotepart.payments.models import Balance, Carryover, Order
from quotepart.payments.payouts import funding
from quotepart.payments.payouts.funding import Part, Pool, Share


@dataclass
class Claim:
    """A claim is a party's position on some documents. A negative `amount` must be given back."""

    # These are oldest first. A correction may move or take back what an earlier document gave.
    balances: list[Balance]
    amount: Money
    # The party is entitled to this much in each pool, with tax, whether paid already or not.
    collected: dict[Pool, Fraction] = field(default_factory=dict)
    # In these pools, the party may have been paid more than it is now entitled to.
    short_pools: set[Pool] = field(default_factory=set)
    is_refund: bool = False
    # This party must give money back before the rest of the claim can be paid.
    waits_for: Party | None = None

    @property
    def account(self) -> tuple[int, str, str]:
        first = self.balances[0]
        return first.party_id, first.currency, first.document.layout


def read_ordered() -> dict[int, Decimal]:
    """Return, by document, the transfers that are at the bank. They count as paid out."""
    transfers = Order.objects.filter(status=Order.Status.OPEN, amount__lt=0)
    return defaultdict(Decimal, transfers.values_list("balance", "amount"))


def find_beneficiaries_claims(ordered: Mapping[int, Decimal]) -> list[Claim]:
    families = _find_open_families()
    issued, current = _read_rights([each.pk for family in families for each in family])
    own = (_build_claim(family, issued, current, ordered) for family in families)
    return [*own, *_find_cancelled_payouts()]


def _find_cancelled_payouts() -> Iterator[Claim]:
    """Yield what was paid out on cancelled documents, which has left their pools all the same."""
    kinds = [*funding.list_pass_through_kinds(), *funding.list_funding_kinds()]
    for balance, _payment, amount in Carryover.objects.filter(left__lt=0).list_payments():
        if pools := _sum_credits([balance.pk], kinds):
            yield Claim([balance], amount, short_pools=set(pools))


def _find_open_families() -> list[list[Balance]]:
    """Return the beneficiaries' documents that are open, or may prove to have been overpaid."""
    kinds = funding.list_pass_through_kinds()
    codes = [kind.code for kind in kinds]
    unsettled = Balance.objects.unpaid().filter(
        document__layout__in={kind.layout.code for kind in kinds}
    )
    corrected = Charge.objects.pending().filter(kind__in=codes).exclude(corrects=None)
    open_lines = Line.objects.filter(
        kind__in=[kind.code for kind in funding.list_funding_kinds()],
        document__in=Balance.objects.unpaid().values("pk"),
    )
    # Such a document may have been paid out, and its funding reversed since.
    unfunded = Charge.objects.documented().filter(
        _in_same_pools(Charge.objects.filter(line__in=open_lines)), kind__in=codes
    )
    ids = {
        *unsettled.values_list("pk", flat=True),
        *corrected.values_list("corrects__line__document", flat=True).order_by().distinct(),
        *unfunded.values_list("line__document", flat=True).order_by().distinct(),
    }
    links = corrections.read_links(Line.objects.filter(kind__in=codes), both_ways=True)
    families = corrections.find_families(ids, links)
    found = _read_balances(pk for family in families for pk in family)
    return [[found[pk] for pk in sorted(family)] for family in families]


def _read_balances(ids: Iterable[int]) -> dict[int, Balance]:
    balances = Balance.objects.select_related("document", "party").defer("document__details")
    return balances.in_bulk(list(ids))


def _in_same_pools(charges: QuerySet[Charge]) -> Q:
    """Select the scopes and due dates of these charges, which hold their pools."""
    places = set(charges.values_list("scope", "due_on").order_by().distinct())
    return Q(scope__in={scope for scope, _ in places}, due_on__in={day for _, day in places})


@dataclass(frozen=True)
class _Right:
    pool: Pool
    # Both are with tax.
    granted: Fraction
    collected: Fraction


Rights = Mapping[int, list[_Right]]


def _read_rights(documents: Sequence[int]) -> tuple[Rights, Rights]:
    """Return each document's remaining rights, as issued and then with pending corrections."""
    codes = [kind.code for kind in funding.list_pass_through_kinds()]
    nearby = _in_same_pools(Charge.objects.filter(line__document__in=documents, kind__in=codes))
    charges = Charge.objects.filter(nearby, kind__in=codes)
    shares_of = cache(lambda kind: funding.compute_collected_shares(CHARGE_KINDS[kind], nearby))

    def read(rows: ChargeQuerySet) -> Rights:
        rights = defaultdict(list)
        for part, amount in funding.sum_remaining_charges(
            rows, funding.map_pool_readers(), -1
        ).items():
            share = shares_of(part.kind).get(part.pool, Share())
            rights[part.document_id].append(_build_right(part, amount, share))
        return rights

    issued = read(charges.documented())
    return issued, read(charges) if charges.pending().exists() else issued


def _build_right(part: Part, amount: Decimal, share: Share) -> _Right:
    granted = part.with_tax(amount)
    # A beneficiary gets no more tax than its payers paid.
    collected = min(granted * share.paid, Fraction(amount) * share.paid_with_tax)
    return _Right(part.pool, granted, granted if part.is_collected else collected)


def _build_claim(
    family: list[Balance], issued: Rights, current: Rights, ordered: Mapping[int, Decimal]
) -> Claim:
    granted = [right for each in family for right in issued.get(each.pk, ())]
    collected: dict[Pool, Fraction] = defaultdict(Fraction)
    for right in (right for each in family for right in current.get(each.pk, ())):
        collected[right.pool] += right.collected
    whole = sum(right.granted for right in granted)
    lacking = 1 - sum(collected.values()) / whole if whole else 0
    total, places = (
        total_of(it.document.total.amount for it in family),
        currency_places(family[0].currency),
    )
    uncollected = Decimal(ceil(Fraction(-total) * lacking * 10**places)).scaleb(-places)
    unpaid = total_of(ordered[each.pk] - each.unpaid.amount for each in family)
    claim = Claim(family, Money(unpaid - uncollected, family[0].currency), collected)
    if claim.amount < 0:
        ever_granted = _sum_credits([each.pk for each in family], funding.list_pass_through_kinds())
        claim.short_pools = {
            pool for pool, amount in ever_granted.items() if amount > collected.get(pool, 0)
        }
    return claim


def _sum_credits(documents: Sequence[int], kinds: Iterable[ChargeKind]) -> dict[Pool, Fraction]:
    """Return, by pool and with tax, what these documents put to their party's credit."""
    charges = Charge.objects.filter(
        line__document__in=documents, kind__in=[kind.code for kind in kinds], amount__lt=0
    )
    columns = ("kind", "scope", "key", "due_on", "currency", "line__vat_percent", "amount")
    pool_of, sums = funding.map_pool_readers(), defaultdict[Pool, Fraction](Fraction)
    for kind, scope_id, key, due_on, currency, percent, amount in charges.values_list(*columns):
        sums[scope_id, pool_of[kind](key), due_on, currency] += with_tax(-amount, percent)
    return sums


def find_payers_claims(ordered: Mapping[int, Decimal]) -> Iterator[Claim]:
    """Yield the refunds that payers are owed, and those that they must give back."""
    lines = Line.objects.filter(kind__in=[kind.code for kind in funding.list_funding_kinds()])
    with_open_documents = Balance.objects.unpaid().filter(pk__in=lines.values("document"))
    credits = lines.filter(
        previous_amount__isnull=False,
        document__total__lt=0,
        document__balance__party__in=with_open_documents.values("party"),
    )
    for balance in _read_balances(set(credits.values_list("document", flat=True))).values():
        pools = _sum_credits([balance.pk], funding.list_funding_kinds())
        from_pools = round_to_unit(sum(pools.values()), balance.currency)
        unpaid = Money(ordered[balance.pk], balance.currency) - balance.outstanding
        if unpaid > 0:
            yield Claim([balance], unpaid, pools, is_refund=True)
        # The payment behind a refund may have been reversed since.
        paid = balance.allocations.filter(cancels=False, write_off=None)
        settled = paid.values_list("amount", flat=True)
        if refunded := min(from_pools, -total_of(settled) - ordered[balance.pk]):
            corrected = Balance.objects.filter(
                pk__in=corrections.find_corrected_documents(balance.document)
            )
            owed = total_of(max(ZERO, each.unpaid.amount) for each in corrected)
            to_repay = Money(min(refunded, owed), balance.currency)
            yield Claim([balance], -to_repay, short_pools=set(pools), is_refund=True)


def follow_moves(pools: set[Pool]) -> set[Pool]:
    """Return these pools, and those to which a payer's correction moved their money."""
    kinds = [kind.code for kind in funding.list_funding_kinds()]
    charges = Charge.objects.documented().standing().filter(kind__in=kinds)
    reversing = charges.filter(amount__lt=0).values("line__document")
    columns = ("line__document", "kind", "scope", "key", "due_on", "currency", "amount")
    rows = charges.filter(line__document__in=reversing).order_by("line__document_id")
    pool_of, found = funding.map_pool_readers(), set(pools)
    for _document, own in groupby(rows.values_list(*columns), itemgetter(0)):
        amounts = [
            ((scope_id, pool_of[kind](key), due_on, currency), amount)
            for _pk, kind, scope_id, key, due_on, currency, amount in own
        ]
        if any(amount < 0 and pool in found for pool, amount in amounts):
            found |= {pool for pool, amount in amounts if amount > 0}
    return found
