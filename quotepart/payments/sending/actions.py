"""This module holds what staff do to send documents.

Each action returns the job that makes a PDF to print, if there is one.
"""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from quotepart.billing.models import Document
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import Job, User
from quotepart.core.roles import Role
from quotepart.payments import balances
from quotepart.payments.models import Delivery, Reminder
from quotepart.payments.sending import deliveries
from quotepart.payments.sending.jobs import dispatch


@business_action(Role.CLERK, balances.LOCK)
def send_documents(ids: Sequence[int], user: User, *, by_hand: bool = False) -> Job | None:
    """Send those of these documents that were never sent, or record that they were handed over."""
    documents = deliveries.find_unsent_documents().filter(pk__in=ids)
    if not documents:
        raise StepRefusedError(_("Tick at least one document."))
    for document in documents:
        deliveries.request_delivery(document, user, Delivery.Status.BY_HAND if by_hand else "")
    return dispatch(user)


@business_action(Role.CLERK, balances.LOCK)
def send_one(paper: Document | Reminder, user: User) -> tuple[Delivery, Job | None]:
    """Send a document or a reminder, even if it was sent before. Return its delivery too."""
    return deliveries.request_delivery(paper, user), dispatch(user)


@business_action(Role.CLERK, balances.LOCK)
def retry_failed_deliveries(user: User) -> Job | None:
    deliveries.requeue_failed(Delivery.objects.all())
    return dispatch(user)
