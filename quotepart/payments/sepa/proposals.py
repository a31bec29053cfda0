"""This module finds which debits and transfers may go into a SEPA file, and why others wait."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.calendars import TARGET
from quotepart.core.currency import Money
from quotepart.core.db.batches import batches
from quotepart.core.models import EditRequest
from quotepart.core.money import ZERO, overlap, total_of
from quotepart.core.text import Text, lazy_money
from quotepart.payments.agreements import NO_MANDATE
from quotepart.payments.dunning.holds import explain_holds
from quotepart.payments.models import Balance, Mandate, Order, PaymentPlan, Payout, SepaFile
from quotepart.payments.models.plans import list_dues
from quotepart.payments.payouts.accounts import Accounts
from quotepart.payments.payouts.obstacles import (
    AWAITS_A_DEBIT,
    AWAITS_REBILLING,
    PAYOUT_WAITS,
    find_awaiting_a_debit,
)

_BATCH_SIZE = 500


@dataclass
class Proposal:
    balance: Balance
    # It has the sign of the payment that it will be.
    amount: Money
    day: date
    holder: Party
    iban: str
    mandate: Mandate | None = None
    obstacle: Text | None = None
    account_owed: Decimal = ZERO
    is_on_hold: bool = False

    @property
    def size(self) -> Money:
        return abs(self.amount)

    @property
    def token(self) -> str:
        """The token changes with anything that a manager checks."""
        return f"{self.balance.pk}:{self.amount.amount:f}:{self.iban}"


def propose_orders(kind: str, today: date) -> Iterator[Proposal]:
    """Yield the orders by due date. Together, those that may go stay within their account."""
    accounts, is_debit = Accounts(SepaFile.currency), kind == SepaFile.Type.DEBIT
    taken: dict[int, Money] = defaultdict(lambda: Money(0, SepaFile.currency))
    for proposal in _propose_debits(today) if is_debit else _propose_transfers(today, accounts):
        party_id = proposal.balance.party_id
        owed = accounts.owed_by(party_id, for_debit=is_debit)
        proposal.account_owed = owed.amount
        proposal.obstacle = (
            proposal.obstacle
            or accounts.find_possible_duplicate(
                proposal.balance, proposal.amount, {party_id, proposal.holder.pk}
            )
            or _check_account_limit(proposal.amount, owed - taken[party_id])
        )
        if not proposal.obstacle:
            taken[party_id] += proposal.amount
        yield proposal


def _check_account_limit(amount: Money, account_limit: Money) -> Text | None:
    if (allowed := overlap(amount, account_limit)) == amount:
        return None
    message = (
        _("Its account owes only {amount} more. Set its credits against its invoices first.")
        if amount > 0
        else _("Its account is owed only {amount} more. Set this against its debts first.")
    )
    return format_lazy(message, amount=lazy_money(abs(allowed)))


def _find_candidates(**which: object) -> Iterator[Balance]:
    free = Balance.objects.open().filter(currency=SepaFile.currency, **which)
    linked = free.exclude(orders__status=Order.Status.OPEN).select_related("document", "party")
    return linked.defer("document__details").iterator(_BATCH_SIZE)


def _propose_debits(today: date) -> Iterator[Proposal]:
    tomorrow = TARGET.add_working_days(today, 1)
    changing = set(EditRequest.objects.waiting_on(Mandate).values_list("object_id", flat=True))
    awaiting_a_plan = set(PaymentPlan.objects.waiting().values_list("document", flat=True))
    candidates = _find_candidates(outstanding__gt=0, document__terms__has_key="debit")
    for listed in batches(candidates, _BATCH_SIZE):
        payers = Party.objects.in_bulk({_payer_id(balance) for balance in listed})
        mandates = Mandate.in_force(payers, today)
        holds = explain_holds(listed)
        for balance in listed:
            amount, day = _find_next_debit(balance, tomorrow)
            debit = Proposal(balance, amount, day, payers[_payer_id(balance)], "")
            mandate = mandates.get(debit.holder.pk)
            if balance.pk in holds:
                debit.obstacle, debit.is_on_hold = holds[balance.pk], True
            elif balance.pk in awaiting_a_plan:
                debit.obstacle = _("A manager must approve or refuse its payment plan first.")
            elif mandate is None or day >= (mandate.revoked_on or date.max):
                debit.obstacle = format_lazy(NO_MANDATE, party=debit.holder)
            elif mandate.pk in changing:
                debit.obstacle = _("A manager must approve the edit of its mandate first.")
            else:
                debit.iban, debit.mandate = mandate.iban, mandate
            yield debit


def _find_next_debit(balance: Balance, earliest: date) -> tuple[Money, date]:
    """Return the amount and the day of a document's next debit.

    Under a payment plan, it takes the next unpaid instalment and any other that is due by its day.
    """
    dues = list_dues(balance)
    day = TARGET.add_working_days(max(dues[0].day, earliest), 0)
    return Money(total_of(it.amount for it in dues if it.day <= day), balance.currency), day


def _payer_id(balance: Balance) -> int:
    terms = balance.document.terms
    return terms["addressee_id"] if terms.get("is_delegate") else balance.party_id


def _propose_transfers(today: date, accounts: Accounts) -> Iterator[Proposal]:
    tomorrow = TARGET.add_working_days(today, 1)
    changing = set(EditRequest.objects.waiting_on(Party).values_list("object_id", flat=True))
    payouts = Payout.objects.filter(approval=Payout.Approval.SUBMITTED)
    requested = set(payouts.values_list("balance", flat=True))
    rebilled = set(Balance.objects.awaiting_rebilling().values_list("pk", flat=True))
    for listed in batches(_find_candidates(outstanding__lt=0), _BATCH_SIZE):
        awaited = find_awaiting_a_debit(listed)
        for balance in listed:
            obstacles = (
                (balance in awaited, AWAITS_A_DEBIT),
                (balance.pk in rebilled, AWAITS_REBILLING),
                (balance.pk in requested, PAYOUT_WAITS),
                (balance.party_id in changing, _("A manager must approve its IBAN first.")),
                (not balance.party.iban, _("It has no IBAN.")),
            )
            obstacle = next((cause for applies, cause in obstacles if applies), None)
            if amount := accounts.payables.of(balance).amount:
                party = balance.party
                yield Proposal(balance, -amount, tomorrow, party, party.iban, obstacle=obstacle)
