"""This module works out how much of each credit may be paid out now.

Pass-through money is paid out in proportion to what was collected, and no more leaves a pool than
came in. What one party must give back is therefore withheld from the others who are paid from the
same pools, the latest first.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from quotepart.billing.models import Party
from quotepart.core.currency import Money
from quotepart.core.money import ZERO
from quotepart.payments.models import Balance
from quotepart.payments.payouts import claims, funding
from quotepart.payments.payouts.claims import Claim


@dataclass(frozen=True)
class Payable:
    """This is what may be paid out now on a document.

    Both sums are positive, and omit what is at the bank.
    """

    amount: Money
    # This also counts the part that waits only for what this same party must give back.
    collected: Money
    # This party must give money back before the rest can be paid.
    waits_for: Party | None = None


class Payables:
    """This finds what may be paid out on each document.

    It reads the pools once, and only if needed.
    """

    def of(self, balance: Balance) -> Payable:
        if balance.outstanding >= 0:
            return Payable(balance.outstanding.zero, balance.outstanding.zero)
        if _may_draw_on_pools(balance) and balance.pk in self._from_pools:
            return self._from_pools[balance.pk]
        unpaid = self._find_unpaid(balance)
        return Payable(unpaid, unpaid)

    def withheld(self, balance: Balance) -> Money:
        """Return what is left of a credit, is not at the bank, and cannot be paid out yet."""
        return self._find_unpaid(balance) - self.of(balance).amount

    def _find_unpaid(self, balance: Balance) -> Money:
        unpaid = self._ordered[balance.pk] - balance.outstanding.amount
        return Money(max(ZERO, unpaid), balance.currency)

    @cached_property
    def _ordered(self) -> dict[int, Decimal]:
        return claims.read_ordered()

    @cached_property
    def _from_pools(self) -> dict[int, Payable]:
        rights = claims.find_beneficiaries_claims(self._ordered)
        of_payers = list(claims.find_payers_claims(self._ordered))
        _withhold_overpayments([*of_payers, *rights])
        found = {
            claim.balances[0].pk: Payable(claim.amount, claim.amount, claim.waits_for)
            for claim in of_payers
            if claim.collected
        }
        accounts: dict[object, list[Claim]] = defaultdict(list)
        for claim in rights:
            accounts[claim.account].append(claim)
        for own in accounts.values():
            # What a beneficiary was paid too much comes off all that it is owed.
            amounts = [claim.amount for claim in own]
            whole = Money.total(amounts, amounts[0].currency)
            for claim, amount in zip(own, _share_out(whole, amounts), strict=True):
                found |= self._spread(claim, amount)
        return found

    def _spread(self, claim: Claim, amount: Money) -> dict[int, Payable]:
        unpaid = [self._find_unpaid(each) for each in claim.balances]
        debtor = claim.waits_for or (claim.balances[0].party if amount < claim.amount else None)
        parts = zip(_share_out(amount, unpaid), _share_out(claim.amount, unpaid), strict=True)
        return {
            it.pk: Payable(*part, debtor) for it, part in zip(claim.balances, parts, strict=True)
        }


def find_payable_amount(balance: Balance) -> Money:
    return Payables().of(balance).amount


def is_pass_through(balance: Balance) -> bool:
    """Tell whether this is a credit that is paid from what others paid, in whole or in part."""
    if balance.document.total >= 0 or not _may_draw_on_pools(balance):
        return False
    return balance.document.lines.filter(kind__in=funding.map_pool_readers()).exists()


def _may_draw_on_pools(balance: Balance) -> bool:
    kinds = (*funding.list_pass_through_kinds(), *funding.list_funding_kinds())
    return any(kind.layout.code == balance.document.layout for kind in kinds)


def _withhold_overpayments(all_claims: Sequence[Claim]) -> None:
    """Lower the claims on the pools from which someone was paid too much."""
    in_turn = sorted(all_claims, key=lambda it: (it.is_refund, it.balances[-1].pk), reverse=True)
    for overpaid in (claim for claim in all_claims if claim.amount < 0):
        lacking, pools = -overpaid.amount, claims.follow_moves(overpaid.short_pools)
        for claim in in_turn:
            # A beneficiary's own rights are netted with its account.
            is_netted = claim.account == overpaid.account and not claim.is_refund
            if is_netted or claim.amount.currency != lacking.currency:
                continue
            from_pools = sum(amount for pool, amount in claim.collected.items() if pool in pools)
            most = Money.rounded(from_pools, claim.balances[0].currency)
            if (taken := min(lacking, claim.amount, most)) > 0:
                claim.amount -= taken
                lacking -= taken
                claim.waits_for = overpaid.balances[0].party


def _share_out(amount: Money, limits: Iterable[Money]) -> list[Money]:
    """Split the amount by giving each limit in turn as much as it allows."""
    parts = []
    for limit in limits:
        parts.append(max(amount.zero, min(limit, amount)))
        amount -= parts[-1]
    return parts


def sum_overpaid(currency: str) -> Money:
    """Return how much more has left the pools of that currency than they now hold."""
    ordered = claims.read_ordered()
    found = (*claims.find_payers_claims(ordered), *claims.find_beneficiaries_claims(ordered))
    own = (claim for claim in found if claim.balances[0].currency == currency)
    return -Money.total((claim.amount for claim in own if claim.amount < 0), currency)


def find_held_for(party_id: int, currency: str) -> Balance | None:
    """Return one of the party's open credits that is paid from what others paid, if it has any."""
    credits = Balance.objects.filter(party=party_id, currency=currency, outstanding__lt=0)
    return next(filter(is_pass_through, credits.select_related("document")), None)
