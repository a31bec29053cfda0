"""This module writes off what will never be paid, and undoes a write-off."""

from collections.abc import Iterator, Sequence

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import edits
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import Conflict, User
from quotepart.core.roles import Role
from quotepart.core.text import Text, in_french, lazy_money
from quotepart.payments import balances
from quotepart.payments.models import Balance, WriteOff
from quotepart.payments.payouts import available
from quotepart.payments.payouts.obstacles import AWAITS_REBILLING


def find_largest_amount(balance: Balance) -> Money:
    """Return how much of a document may be written off. Money collected for others may not."""
    if available.is_pass_through(balance):
        return available.Payables().withheld(balance)
    return abs(balance.outstanding)


def find_obstacle(balance: Balance, amount: Money | None = None) -> Text | None:
    """Say why that much of a document, or all that is left, cannot be written off now, if so."""
    if not balance.outstanding:
        return format_lazy(_("Nothing is left of {number}."), number=balance)
    if balance.is_at_the_bank():
        cause = _("An order for {number} is at the bank. Wait until it is carried out or rejected.")
        return format_lazy(cause, number=balance)
    if Balance.objects.awaiting_rebilling().filter(pk=balance.pk).exists():
        return AWAITS_REBILLING
    if (amount or abs(balance.outstanding)) <= (most := find_largest_amount(balance)):
        return None
    cause = (
        _("Only {amount} is left of {number}.")
        if most == abs(balance.outstanding)
        else _("Only {amount} of {number} can be written off. The rest is held for its party.")
    )
    return format_lazy(cause, amount=lazy_money(most), number=balance)


def find_conflicts(write_offs: Sequence[WriteOff]) -> Iterator[Conflict]:
    for each in write_offs:
        is_over = each.approval == WriteOff.Approval.REFUSED or each.is_booked
        if not is_over and (cause := find_obstacle(_read_balance(each), each.amount)):
            yield Conflict(each, "amount", cause)
        elif each.approval == WriteOff.Approval.SUBMITTED and not each.amount:
            # What is left may grow before the approval, as it does when a cheque bounces.
            cause = _("Give the amount that a manager is to approve. {amount} is left of {number}.")
            left = lazy_money(abs(_read_balance(each).outstanding))
            yield Conflict(each, "amount", format_lazy(cause, amount=left, number=each.document))


@business_action(Role.CLERK, balances.LOCK)
def write_off(fact: WriteOff, user: User) -> None:
    """Put a write-off before a manager. The manager of a one-person office books it at once."""
    waiting = fact.document.write_offs.filter(approval=WriteOff.Approval.SUBMITTED)
    if other := waiting.first():
        cause = _("{request} already asks to write off {number}, and waits for approval.")
        raise StepRefusedError(cause.format(request=other, number=fact.document))
    edits.propose(fact, user)


def book_approved(facts: Sequence[WriteOff], **_signal: object) -> None:
    """Book the write-offs that a manager or an import has just approved.

    One that cannot be booked is left for `find_conflicts`, which refuses the whole import.
    """
    for each in (fact for fact in facts if fact.is_approved and not fact.is_booked):
        balances.lock()
        balance = _read_balance(each)
        if find_obstacle(balance, each.amount) is None:
            size = each.amount or abs(balance.outstanding)
            amount = size if balance.outstanding > 0 else -size
            balances.book_write_off(each, balance, amount, each.dated, each.decided_by)
            label = format_lazy(
                _("{amount} written off: {reference}"), amount=lazy_money(size), reference=str(each)
            )
            reason = each.comment or in_french(WriteOff.Reason(each.reason).label)
            record_action(each.document, label, each.decided_by, reason)


def check_booked(fact: WriteOff, **_signal: object) -> None:
    """Refuse an approval whose write-off could not be booked after all."""
    if not fact.is_booked:
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))


@business_action(Role.MANAGER, balances.LOCK)
def undo_write_off(fact: WriteOff, user: User, reason: str) -> None:
    """Open again what a write-off closed, from today."""
    reason = clean_reason(reason)
    if not balances.keep_in_effect(fact.allocations.all()).exists():
        raise StepRefusedError(_("This write-off closes nothing, so there is nothing to undo."))
    balances.undo_allocations(fact.allocations.all(), timezone.localdate(), user)
    label = format_lazy(_("Write-off {reference} undone"), reference=str(fact))
    for target in (fact, fact.document):
        record_action(target, label, user, reason)


def _read_balance(fact: WriteOff) -> Balance:
    return Balance.objects.select_related("document").get(pk=fact.document_id)
