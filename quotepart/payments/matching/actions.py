"""This module holds what staff do to payments and open documents, each action with its guards.

Except for entering a payment, each is booked on the day when it is done, so that the accounts of an
earlier day stay as they were.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.actions import business_action
from quotepart.core.checks import check_valid, precision_error
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.approval import may_act_alone
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import User
from quotepart.core.money import overlap
from quotepart.core.roles import Role
from quotepart.payments import balances
from quotepart.payments.matching import automatic_matching, deposits
from quotepart.payments.models import Allocation, Balance, Carryover, Payment
from quotepart.payments.payouts import available
from quotepart.payments.payouts.paying_out import check_collected


@business_action(Role.CLERK, balances.LOCK)
def enter_payment(payment: Payment, user: User) -> None:
    check_valid(payment)
    named = automatic_matching.find_named_documents(payment)
    for balance in named if payment.amount < 0 else ():
        if available.is_pass_through(balance):
            cause = _("{number} is paid from what others paid. Use “Pay out”, on its page.")
            raise StepRefusedError(cause.format(number=balance))
    payment.party_id = automatic_matching.identify_party(payment, named)
    _check_refund_of_carryover(payment, user)
    automatic_matching.match_automatically(
        balances.store_payment(payment), named, payment.paid_on, user
    )
    _check_is_no_payout(payment, user)


def _check_refund_of_carryover(payment: Payment, user: User) -> None:
    """Keep a clerk from refunding what was paid on a cancelled document."""
    if payment.amount > 0 or user.is_manager or not payment.party_id:
        return
    own = Carryover.objects.filter(allocation__balance__party=payment.party_id, left__gt=0)
    for cancelled, _paid, _amount in own.list_payments():
        cause = _("What was paid on {number} is kept for its replacement. Ask a manager.")
        raise StepRefusedError(cause.format(number=cancelled))


def _check_is_no_payout(payment: Payment, user: User) -> None:
    """Refuse a clerk's outgoing payment that could be a payout with no second person."""
    if payment.unmatched >= 0 or payment.is_on_statement or user.is_manager or not payment.party_id:
        return
    if held := available.find_held_for(payment.party_id, payment.currency):
        cause = _("{number} is paid from what others paid. Use “Pay out”, on its page.")
        raise StepRefusedError(cause.format(number=held))


@business_action(Role.CLERK, balances.LOCK)
def assign_party(payment: Payment, party: Party | None, user: User) -> None:
    """Put an unmatched payment on a party's account, and match what is then certain."""
    _move_to_account(payment, party.survivor.pk if party else None, user)
    automatic_matching.match_automatically(
        payment, automatic_matching.find_named_documents(payment), timezone.localdate(), user
    )
    _check_is_no_payout(payment, user)


@business_action(Role.CLERK, balances.LOCK)
def set_aside(payment: Payment, user: User, *, is_other_money: bool = False) -> None:
    """Set a payment aside. A line that equals payments entered by hand needs `is_other_money`."""
    if payment.is_set_aside:
        raise StepRefusedError(_("It is set aside already."))
    if not is_other_money:
        deposits.check_is_no_deposit(payment)
    _move_to_account(payment, None, user)
    payment.is_set_aside = True
    payment.save()


def _move_to_account(payment: Payment, party_id: int | None, user: User) -> None:
    if party_id != payment.party_id:
        _check_free_of_orders(payment)
        if payment.unmatched != payment.amount:
            raise StepRefusedError(_("Undo this payment's matching first."))
        _check_may_take_back(payment, user)
    balances.move_payment(payment, party_id)


def _check_free_of_orders(payment: Payment) -> None:
    if hasattr(payment, "order"):
        raise StepRefusedError(_("This payment carries out a SEPA order, and stays with it."))


def may_take_back(payment: Payment, user: User) -> bool:
    """Tell whether this user may take a payment off its account, by a move or a reversal."""
    could_move_twice = hasattr(payment, "order") or (payment.amount < 0 and payment.party_id)
    return user.is_manager if could_move_twice else user.is_clerk


def _check_may_take_back(payment: Payment, user: User) -> None:
    if not may_take_back(payment, user):
        raise StepRefusedError(_("Only a manager may do this, since the money could move twice."))


@business_action(Role.CLERK, balances.LOCK)
def match_payment(payment: Payment, amounts: Mapping[Balance, Money], user: User) -> None:
    """Settle these documents. Each amount is positive, whichever way the money went."""
    if not amounts:
        raise StepRefusedError(_("Enter an amount for at least one document."))
    if any(size.currency != payment.amount.currency for size in amounts.values()):
        raise StepRefusedError(
            _("This payment is in {currency}.").format(currency=payment.currency)
        )
    if any(size <= 0 for size in amounts.values()):
        raise StepRefusedError(_("This must be more than zero."))
    party_id = _find_one_party(payment, amounts)
    if Money.total(amounts.values(), payment.currency) > abs(payment.unmatched):
        cause = _("Only {amount} of this payment is left to match.")
        raise StepRefusedError(cause.format(amount=abs(payment.unmatched)))
    _move_to_account(payment, party_id, user)
    for balance, size in amounts.items():
        balance.refresh_from_db()
        amount = -size if payment.amount < 0 else size
        balances.reopen_written_off(balance, amount, user)
        _check_matching(payment, balance, amount, user)
        balances.allocate(payment, balance, amount, timezone.localdate(), user)
    record_action(
        payment, format_lazy(_("Matched: {numbers}"), numbers=_join_numbers(amounts)), user
    )


def _find_one_party(payment: Payment, documents: Iterable[Balance]) -> int:
    parties = {balance.party_id for balance in documents}
    chosen = Balance.objects.filter(pk__in=[balance.pk for balance in documents])
    is_whole = payment.unmatched == payment.amount
    if payment.party_id and not (
        is_whole and chosen.filter(automatic_matching.delegated_to(payment.party_id))
    ):
        parties.add(payment.party_id)
    if len(parties) > 1:
        raise StepRefusedError(_("A payment settles the documents of one party."))
    return parties.pop()


def _check_matching(payment: Payment, balance: Balance, amount: Money, user: User) -> None:
    if cause := precision_error(amount.amount, payment.currency):
        raise StepRefusedError(cause)
    if balance.currency != payment.currency or overlap(amount, balance.outstanding) != amount:
        raise StepRefusedError(_("That is more than is left of {number}.").format(number=balance))
    if not available.is_pass_through(balance):
        return
    is_author = payment.history.filter(history_type="+", history_user=user).exists()
    if not (payment.is_on_statement or may_act_alone(user) or (user.is_manager and not is_author)):
        raise StepRefusedError(
            _("This pays out money held for others by hand, so another manager must match it.")
        )
    check_collected(balance, -amount)


def is_payout(payment: Payment) -> bool:
    """Tell whether it was approved as a payout, or pays out money that was held for others."""
    if hasattr(payment, "payout"):
        return True
    documents = _find_documents(balances.keep_in_effect(payment.allocations.all()))
    return any(map(available.is_pass_through, documents))


@business_action(Role.CLERK, balances.LOCK)
def unmatch_payment(payment: Payment, user: User, reason: str) -> None:
    _check_free_of_orders(payment)
    matched = balances.keep_in_effect(payment.allocations.all())
    if payment.is_cancelled or not matched.exists():
        raise StepRefusedError(_("This payment settles nothing, so there is nothing to undo."))
    documents = _find_documents(matched)
    if is_payout(payment):
        raise StepRefusedError(
            _("A payout stays with its document. If it never took place, a manager reverses it.")
        )
    label = _("Matching undone: {numbers}") if documents else _("Matching undone")
    record_action(
        payment, format_lazy(label, numbers=_join_numbers(documents)), user, clean_reason(reason)
    )
    with _keeping_pools_whole(payment.currency, user):
        balances.undo_allocations(matched, timezone.localdate(), user)


@business_action(Role.CLERK, balances.LOCK)
def reverse_payment(payment: Payment, user: User, reason: str) -> None:
    _check_may_take_back(payment, user)
    reversal = Payment(paid_on=timezone.localdate(), label=clean_reason(reason))
    with _keeping_pools_whole(payment.currency, user):
        balances.reverse_payment(payment, reversal, user)


@contextmanager
def _keeping_pools_whole(currency: str, user: User) -> Iterator[None]:
    """Let only a manager take money out of a pool that has paid it out already."""
    overpaid = None if user.is_manager else available.sum_overpaid(currency)
    yield
    if overpaid is not None and available.sum_overpaid(currency) > overpaid:
        raise StepRefusedError(
            _("This money has been paid out already, so only a manager may undo it.")
        )


@business_action(Role.CLERK, balances.LOCK)
def set_off_credit(credit: Balance, debt: Balance, user: User) -> None:
    is_same_account = (credit.party_id, credit.currency) == (debt.party_id, debt.currency)
    if not is_same_account or (amount := automatic_matching.find_set_off(debt, credit)) <= 0:
        cause = _("Nothing of {credit} can be set against {debt} now.")
        raise StepRefusedError(cause.format(credit=credit, debt=debt))
    balances.set_off(debt, credit, amount, user)
    for own, other in ((credit, debt), (debt, credit)):
        record_action(own.document, format_lazy(_("Set against {number}"), number=str(other)), user)


@business_action(Role.CLERK, balances.LOCK)
def undo_set_off(row: Allocation, user: User, reason: str) -> None:
    rows = balances.keep_in_effect(
        Allocation.objects.filter(token=row.token, against__isnull=False, cancels=False)
    )
    if not (documents := _find_documents(rows)):
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
    label = format_lazy(_("Set-off undone: {numbers}"), numbers=_join_numbers(documents))
    for balance in documents:
        record_action(balance.document, label, user, clean_reason(reason))
    with _keeping_pools_whole(documents[0].currency, user):
        balances.undo_allocations(rows, timezone.localdate(), user)


def _find_documents(rows: QuerySet[Allocation]) -> list[Balance]:
    return list(Balance.objects.filter(allocations__in=rows).select_related("document").distinct())


def _join_numbers(documents: Iterable[Balance]) -> str:
    return ", ".join(map(str, documents))
