"""This module finds the payments entered by hand that a bank line may stand for.

The usual case is a deposit of several cheques. Until the line is split, that money counts twice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.payments.models import Payment
from quotepart.payments.rules.combinations import find_combinations

# A cheque may wait for weeks before it is deposited, or be entered well after its deposit.
NEARBY = timedelta(days=45)
MAX_LISTED = 100
_MAX_LINES_TRIED = 50
_NUMBERS_SHOWN = 5


@dataclass(frozen=True)
class Deposit:
    """These payments, entered by hand, add up to a bank line."""

    line: Payment
    payments: Sequence[Payment]
    # This is false if another combination makes the same sum, or may do so.
    is_only_one: bool

    @property
    def warning(self) -> str:
        numbers = ", ".join(map(str, self.payments[:_NUMBERS_SHOWN]))
        return _(
            "The bank line {line} equals what was entered by hand as {numbers}. "
            "If it is the same money, split the line, or it counts twice."
        ).format(line=self.line, numbers=numbers + ", …" * (len(self.payments) > _NUMBERS_SHOWN))


def find_off_statement() -> QuerySet[Payment]:
    """Return the payments that staff entered and that no statement has shown yet.

    A reversal counts only if the bank showed the payment that it reverses.
    """
    by_hand = Payment.objects.filter(is_on_statement=False, order=None, reverses__order=None)
    return by_hand.exclude(reverses__is_on_statement=False)


def find_candidates(line: Payment) -> QuerySet[Payment]:
    """Return the payments entered by hand that may be tied to this line."""
    return find_off_statement().filter(_resembling(line))


def list_nearest_candidates(line: Payment) -> list[Payment]:
    """Return the `MAX_LISTED` candidates that are nearest to the line's day, oldest first."""
    found = find_candidates(line).select_related("party", "reversal")
    before = found.filter(paid_on__lte=line.paid_on).order_by("-paid_on", "-pk")[:MAX_LISTED]
    after = found.filter(paid_on__gt=line.paid_on).order_by("paid_on", "pk")[:MAX_LISTED]
    nearest = sorted((*before, *after), key=lambda each: abs(each.paid_on - line.paid_on))
    return sorted(nearest[:MAX_LISTED], key=lambda each: (each.paid_on, each.pk))


def find_deposit(line: Payment) -> Deposit | None:
    """Return payments entered by hand that add up to this unmatched bank line, if there are any."""
    if not line.is_on_statement or line.unmatched != line.amount:
        return None
    candidates = list_nearest_candidates(line)
    payments = list(filter(_may_have_reached_the_bank, candidates))
    found = find_combinations([abs(it.amount.amount) for it in payments], abs(line.amount.amount))
    if found:
        is_only_one = len(found) == 1 and len(candidates) < MAX_LISTED
        return Deposit(line, [payments[at] for at in sorted(found[0])], is_only_one)
    # Where there are too many to search, the likeliest combination can still be tried.
    earlier = [each for each in payments if each.paid_on <= line.paid_on]
    if Money.total((each.amount for each in earlier), line.currency) == line.amount:
        return Deposit(line, earlier, is_only_one=False)
    return None


def find_deposit_holding(payment: Payment) -> Deposit | None:
    """Return a bank line's deposit that includes this payment entered by hand, if there is one."""
    if payment.is_on_statement:
        return None
    size = "amount__gte" if payment.amount > 0 else "amount__lte"
    lines = Payment.objects.filter(
        _resembling(payment),
        Q((size, payment.amount.amount)),
        is_on_statement=True,
        unmatched=F("amount"),
    )
    deposits = filter(None, map(find_deposit, lines[:_MAX_LINES_TRIED]))
    return next((each for each in deposits if payment in each.payments), None)


def check_is_no_deposit(line: Payment) -> None:
    if deposit := find_deposit(line):
        raise StepRefusedError(deposit.warning)


def _resembling(payment: Payment) -> Q:
    """Return the condition for payments in the same currency and direction, near the same day."""
    side = Q(amount__gt=0) if payment.amount > 0 else Q(amount__lt=0)
    days = (payment.paid_on - NEARBY, payment.paid_on + NEARBY)
    return side & Q(currency=payment.currency, paid_on__range=days)


def _may_have_reached_the_bank(payment: Payment) -> bool:
    """Leave out a payment that staff reversed, because it may only have been a typing mistake."""
    return not hasattr(payment, "reversal") or payment.reversal.is_on_statement
