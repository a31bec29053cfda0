"""This module splits a bank line among parties, or against payments that were entered by hand.

A payment never changes, so a split records the line's opposite on the line's own day, and then its
parts. The opposite and the parts all name the line in `part_of`, and together they add up to zero.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import TextChoices
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.actions import business_action
from quotepart.core.checks import precision_error
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.matching import actions, deposits
from quotepart.payments.models import Balance, Payment

MAX_PARTS = 100
MAX_DOCUMENTS = 500
TOO_LARGE = format_lazy(
    _(
        "A split has {parts} parts and {documents} documents at most. "
        "Leave the remainder to match later, and split that in its turn."
    ),
    parts=MAX_PARTS,
    documents=MAX_DOCUMENTS,
)


@dataclass(frozen=True)
class Share:
    """This is a party's part of a line. Amounts are positive, whichever way the money went."""

    party: Party
    amount: Money
    # Whatever these documents do not take stays on the party's account.
    documents: Mapping[Balance, Money] = field(default_factory=dict)


class Remainder(TextChoices):
    """This says what becomes of the difference between a line and its parts."""

    NONE = "none", _("There must be none")
    TO_MATCH = "to_match", _("Leave it to match later")
    SET_ASIDE = "set_aside", _("Set it aside, such as a bank fee")


def is_split(line: Payment) -> bool:
    return hasattr(line, "reversal") and line.reversal.part_of_id == line.pk


def is_opposite_of_a_split(payment: Payment) -> bool:
    return payment.reverses_id is not None and payment.reverses_id == payment.part_of_id


def list_parts(line: Payment) -> list[Payment]:
    """Return the payments that now stand for a split line."""
    # Undoing a split reverses its parts within the line, which leaves them out here.
    standing = line.parts.exclude(reverses=line).exclude(reverses__part_of=line)
    parts = standing.exclude(reversal__part_of=line).select_related("party", "reversal")
    return list(parts.order_by("pk"))


def is_undone(line: Payment) -> bool:
    """Tell whether this split line was recorded again whole, which only undoing does."""
    parts = list_parts(line)
    return len(parts) == 1 and not _was_entered_by_hand(parts[0], line)


def _was_entered_by_hand(part: Payment, line: Payment) -> bool:
    # A split records the opposite first, so any older part existed before it.
    return part.pk < line.reversal.pk


def find_obstacle(line: Payment, user: User) -> Text | None:
    """Say why this user cannot split this payment, if so."""
    if is_split(line):
        return _("This line is split already.")
    if line.is_cancelled:
        return format_lazy(_("{payment} is reversed already."), payment=str(line))
    if hasattr(line, "order"):
        return _("This payment carries out a SEPA order, and stays with it.")
    if not line.is_on_statement:
        return _("Only a line of a bank statement can be split.")
    if line.unmatched != line.amount:
        return _("Undo this payment's matching first.")
    if not actions.may_take_back(line, user):
        return _("Only a manager may do this, since the money could move twice.")
    return None


@business_action(Role.CLERK, balances.LOCK)
def split_payment(
    line: Payment,
    user: User,
    *,
    shares: Sequence[Share] = (),
    entered: Collection[Payment] = (),
    remainder: Remainder = Remainder.NONE,
) -> list[Payment]:
    """Replace an unmatched bank line with its parts, and return them.

    Each share becomes a new payment. The `entered` payments exist already, and are tied to it.
    """
    if cause := find_obstacle(line, user):
        raise StepRefusedError(cause)
    _check_counts(shares, entered)
    for share in shares:
        _check_share(share, line.currency)
    parts = _reload_entered(line, entered)
    sizes = [*(abs(each.amount) for each in parts), *(share.amount for share in shares)]
    left = abs(line.amount) - Money.total(sizes, line.currency)
    if left:
        _check_remainder(line, left, remainder, user)
    elif not parts and len(shares) == 1:
        raise StepRefusedError(_("The whole line goes to one party. Match it on its page instead."))

    _cancel_on_its_day(line, line, f"Ventilation du règlement {line}", user)
    for payment in parts:
        _tie(payment, line)
    parts += [_record_share(line, share, user) for share in shares]
    if left:
        parts.append(_record_part(line, left, is_set_aside=remainder == Remainder.SET_ASIDE))
    record_action(line, _("Line split"), user)
    for part in parts:
        record_action(part, format_lazy(_("Made a part of {line}"), line=str(line)), user)
    return parts


def _check_counts(shares: Sequence[Share], entered: Collection[Payment]) -> None:
    if not (shares or entered):
        raise StepRefusedError(_("Tick a payment, or enter an amount for a document or a party."))
    documents = sum(len(share.documents) for share in shares)
    if len(shares) + len(entered) > MAX_PARTS or documents > MAX_DOCUMENTS:
        raise StepRefusedError(TOO_LARGE)


def _check_share(share: Share, currency: str) -> None:
    if share.amount.currency.code != currency:
        raise StepRefusedError(_("This payment is in {currency}.").format(currency=currency))
    if share.amount <= 0:
        raise StepRefusedError(_("This must be more than zero."))
    if cause := precision_error(share.amount.amount, currency):
        raise StepRefusedError(cause)


def _reload_entered(line: Payment, entered: Collection[Payment]) -> list[Payment]:
    """Read the payments again under the lock, because another split may have taken one."""
    found = deposits.find_candidates(line).in_bulk([each.pk for each in entered])
    for payment in entered:
        if payment.pk not in found:
            cause = _(
                "{payment} cannot be part of this line. It must be on no statement, go the same "
                "way in the same currency, and be dated within {days} days of the line."
            )
            raise StepRefusedError(cause.format(payment=payment, days=deposits.NEARBY.days))
    return [found[pk] for pk in sorted(found)]


def _check_remainder(line: Payment, left: Money, remainder: Remainder, user: User) -> None:
    """Refuse a difference that the user has not explained. It is negative if the parts exceed."""
    if left > 0:
        if remainder == Remainder.NONE:
            cause = _("The parts are {amount} short of the line. Say what becomes of the rest.")
            raise StepRefusedError(cause.format(amount=left))
    elif line.amount < 0:
        # Otherwise a small debit could vouch for a large payout that the bank never made.
        raise StepRefusedError(_("The parts exceed the line by {amount}.").format(amount=-left))
    elif remainder != Remainder.SET_ASIDE:
        cause = _("The parts exceed the line by {amount}. If that is a bank fee, set it aside.")
        raise StepRefusedError(cause.format(amount=-left))
    elif -left * 10 > line.amount and not user.is_manager:
        cause = _("A fee of {amount} is over a tenth of the line, so it takes a manager.")
        raise StepRefusedError(cause.format(amount=-left))


def _cancel_on_its_day(payment: Payment, line: Payment, label: str, user: User) -> None:
    """Record an unmatched payment's opposite on the same day, as one of the line's parts."""
    # The opposite has to be on the account that held the payment on that day. Moves since then
    # stay on their own days, so a last one brings the payment back.
    party = payment.first_party
    balances.move_payment(payment, party.pk if party else None)
    opposite = balances.store_payment(
        Payment(
            paid_on=payment.paid_on,
            currency=payment.currency,
            amount=-payment.amount,
            method=payment.method,
            party=party,
            label=label,
            is_on_statement=True,
            reverses=payment,
            part_of=line,
        )
    )
    balances.offset_payments(payment, opposite, payment.amount, timezone.localdate(), user)


def _tie(payment: Payment, line: Payment | None) -> None:
    payment.part_of, payment.is_on_statement = line, line is not None
    payment.save()


def _record_share(line: Payment, share: Share, user: User) -> Payment:
    part = _record_part(line, share.amount, party=share.party)
    if share.documents:
        actions.match_payment(part, share.documents, user)
    elif part.amount < 0:
        # This offsets a refund against what the party paid in excess.
        actions.assign_party(part, share.party, user)
    return part


def _record_part(line: Payment, size: Money, **fields: Any) -> Payment:
    """Record a payment that the bank described as it did the line, in the line's direction."""
    copied = ("paid_on", "currency", "method", "label", "reference", "counterparty", "iban")
    part = Payment(
        **{name: getattr(line, name) for name in copied},
        amount=size if line.amount > 0 else -size,
        is_on_statement=True,
        part_of=line,
        **fields,
    )
    return balances.store_payment(part)


def find_obstacle_to_undoing(line: Payment) -> Text | None:
    """Say why this line's split cannot be undone, if so."""
    if not is_split(line) or is_undone(line):
        return _("This line has no split to undo.")
    for part in list_parts(line):
        is_new = not _was_entered_by_hand(part, line)
        if is_split(part) or (is_new and part.is_cancelled):
            cause = _("{part} was reversed or split since. Correct each part on its own page.")
            return format_lazy(cause, part=str(part))
        if is_new and actions.is_payout(part):
            return _(
                "A payout stays with its document. If it never took place, a manager reverses it."
            )
    return None


@business_action(Role.MANAGER, balances.LOCK)
def undo_split(line: Payment, user: User, reason: str) -> Payment:
    """Take a split back, and return the line, which is recorded again with no party."""
    if cause := find_obstacle_to_undoing(line):
        raise StepRefusedError(cause)
    reason = clean_reason(reason)
    for part in list_parts(line):
        if _was_entered_by_hand(part, line):
            _tie(part, None)
        else:
            balances.undo_allocations(part.allocations.all(), timezone.localdate(), user)
            part.refresh_from_db()
            _cancel_on_its_day(part, line, f"Annulation de la ventilation de {line}", user)
        label = format_lazy(_("Split of {line} undone"), line=str(line))
        record_action(part, label, user, reason)
    record_action(line, _("Split undone"), user, reason)
    return _record_part(line, abs(line.amount))
