"""This module works out what customers have really paid and received on their letters.

Money settles a whole letter, which may cover several connections or trees. It is then shared among
the letter's charges in proportion.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from django.db.models import Q, Sum

from quotepart.billing.models import Charge, Document, Scope
from quotepart.extensions.charges import CONTRIBUTION, DROIT_DE_SUITE, read_key
from quotepart.payments.models import Allocation
from quotepart.payments.payouts.funding import Pool, Share, compute_collected_shares


@dataclass
class Settled:
    """Both sums are before tax, and net of any refund."""

    paid: Fraction = Fraction(0)
    received: Fraction = Fraction(0)


def read_settled(scopes: Iterable[Scope]) -> defaultdict[tuple[int, int], Settled]:
    """Return what was settled of these scopes' charges, by the ids of a connection and a party."""
    scope_ids = {scope.pk for scope in scopes}
    letters = Charge.objects.documented().filter(scope__in=scope_ids).values("line__document")
    shares = _read_settled_shares(Document.objects.filter(pk__in=letters))
    by_letter = _read_charges(shares)
    all_scopes = {charge.scope_id for charges in by_letter.values() for charge in charges}
    collected = compute_collected_shares(DROIT_DE_SUITE, Q(scope__in=all_scopes))
    found: defaultdict[tuple[int, int], Settled] = defaultdict(Settled)
    for letter, charges in by_letter.items():
        for charge, part in zip(charges, _spread(shares[letter], charges, collected), strict=True):
            if charge.scope_id in scope_ids:
                newcomer, beneficiary = read_key(charge.key)
                holder = charge.party.merged_into_id or charge.party_id
                if charge.kind == CONTRIBUTION.code:
                    found[newcomer, holder].paid += part
                else:
                    found[beneficiary, holder].received -= part
    return found


def _read_settled_shares(letters: Iterable[Document]) -> dict[int, Fraction]:
    """Return, by id, the share of each letter that payments or set-offs have settled, if any.

    What a correction cancels was never paid.
    """
    moves_money = Q(payment__isnull=False) | Q(against__isnull=False, cancels=False)
    sums = (
        Allocation.objects.filter(moves_money, balance__document__in=letters)
        .values_list("balance", "balance__document__total")
        .annotate(Sum("amount"))
        .order_by()
    )
    return {pk: Fraction(settled) / Fraction(total) for pk, total, settled in sums if settled}


def _read_charges(letters: Iterable[int]) -> dict[int, list[Charge]]:
    charges = (
        Charge.objects.filter(line__document__in=letters)
        .filter(kind__in=(CONTRIBUTION.code, DROIT_DE_SUITE.code))
        .select_related("line", "party")
        .only("scope", "key", "party", "kind", "due_on", "currency", "amount", "line__document")
    )
    by_letter = defaultdict(list)
    for charge in charges:
        assert charge.line
        by_letter[charge.line.document_id].append(charge)
    return by_letter


def _spread(
    share: Fraction, charges: Sequence[Charge], collected: Mapping[Pool, Share]
) -> list[Fraction]:
    """Return what is settled of each charge of a letter, of which that share is settled.

    A beneficiary is paid from what was collected, so its payout goes to those charges.
    """
    amounts = [Fraction(charge.amount) for charge in charges]
    if all(charge.kind == DROIT_DE_SUITE.code and charge.amount < 0 for charge in charges):
        pools = ((each.scope_id or 0, each.key, each.due_on, each.currency) for each in charges)
        payable = [
            amount * collected.get(pool, Share()).paid
            for amount, pool in zip(amounts, pools, strict=True)
        ]
        paid_out, whole = share * sum(amounts), sum(payable, Fraction(0))
        if whole and abs(paid_out) <= abs(whole):
            return [paid_out * amount / whole for amount in payable]
    return [share * amount for amount in amounts]
