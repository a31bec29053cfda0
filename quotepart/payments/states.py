"""This module says, as conditions on documents, which of them are in each state."""

from collections.abc import Callable

from django.db.models import Exists, OuterRef, Q
from django.db.models.lookups import GreaterThan
from django.utils import timezone

from quotepart.billing.documents.states import State
from quotepart.billing.models.documents import rank_of
from quotepart.payments.balances import keep_in_effect
from quotepart.payments.models import Allocation, Balance, Delivery, Order


def _has_settlement(condition: Q) -> Exists:
    return Exists(keep_in_effect(Allocation.objects.filter(condition, balance=OuterRef("pk"))))


def _is_cancelled() -> Q:
    """A document is also cancelled if its corrections alone have settled it."""
    by_correction = Q(GreaterThan(rank_of("against"), rank_of("balance__document")), cancels=True)
    is_credited = _has_settlement(by_correction) & ~_has_settlement(
        Q(against=None) | ~by_correction
    )
    return Q(cancellation__isnull=False) | Q(is_credited, balance__outstanding=0)


def _is_overdue() -> Q:
    """The party does not answer for the delay of a debit that is at the bank."""
    late = Balance.objects.past_due(timezone.localdate()).exclude(orders__status=Order.Status.OPEN)
    return Q(Exists(late.filter(pk=OuterRef("pk"))))


def _is_unsent() -> Q:
    deliveries = Delivery.objects.exclude(status=Delivery.Status.FAILED)
    return Q(~Exists(deliveries.filter(document=OuterRef("pk"))))


CONDITIONS: dict[State, Callable[[], Q]] = {
    State.CANCELLED: _is_cancelled,
    State.WRITTEN_OFF: lambda: Q(balance__outstanding=0) & ~Q(balance__written_off=0),
    State.PAID: lambda: Q(balance__outstanding=0),
    State.DISPUTED: lambda: Q(Exists(Balance.objects.disputed().filter(pk=OuterRef("pk")))),
    State.OVERDUE: _is_overdue,
    State.PART_PAID: lambda: Q(_has_settlement(Q(cancels=False, write_off=None))),
    State.TO_SEND: _is_unsent,
}
