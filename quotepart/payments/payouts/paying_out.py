"""This module pays a party what it is owed, in any currency and outside a SEPA file."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.checks import check_valid
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import edits
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.models import Balance, Payment, Payout
from quotepart.payments.payouts import available
from quotepart.payments.payouts.accounts import Accounts
from quotepart.payments.payouts.obstacles import (
    AWAITS_A_DEBIT,
    AWAITS_REBILLING,
    PAYOUT_WAITS,
    find_awaiting_a_debit,
)


@business_action(Role.CLERK, balances.LOCK)
def request_payout(payout: Payout, user: User) -> None:
    """Put a payout before a manager. In a one-person office, its manager pays it at once."""
    check_valid(payout)
    check_payout(payout)
    edits.propose(payout, user)


def record_payout(fact: Payout, user: User, **_signal: Any) -> None:
    """Record the payment of a payout that a manager has just approved."""
    payout, balance = fact, Balance.objects.get(pk=fact.balance_id)
    check_payout(payout)
    payout.payment = payment = balances.store_payment(
        Payment(
            paid_on=payout.paid_on,
            amount=-payout.amount,
            currency=balance.currency,
            party_id=balance.party_id,
            label=f"Reversement {balance}",
            reference=payout.reference,
        )
    )
    payout.save()
    balances.allocate(payment, balance, payment.amount, payment.paid_on, user)


def check_payout(payout: Payout) -> None:
    balance = Balance.objects.get(pk=payout.balance_id)
    if cause := find_obstacle(balance, payout.amount, payout):
        raise StepRefusedError(cause)
    check_collected(balance, payout.amount)


def find_obstacle(balance: Balance, amount: Money, payout: Payout | None = None) -> Text | None:
    """Say why nothing can be paid out on this document for now, if so."""
    waiting = balance.payouts.filter(approval=Payout.Approval.SUBMITTED)
    if any(other != payout for other in waiting):
        return PAYOUT_WAITS
    if find_awaiting_a_debit([balance]):
        return AWAITS_A_DEBIT
    if Balance.objects.awaiting_rebilling().filter(pk=balance.pk).exists():
        return AWAITS_REBILLING
    return Accounts(balance.currency).find_possible_duplicate(balance, -amount, [balance.party_id])


def check_collected(balance: Balance, amount: Money) -> None:
    if amount > (payable := available.find_payable_amount(balance)):
        cause = _("Only {amount} of {number} can be paid out now.")
        raise StepRefusedError(cause.format(amount=payable, number=balance))
