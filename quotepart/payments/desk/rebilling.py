"""This module cancels issued documents, so that the next billing run bills their charges again."""

from collections.abc import Iterator, Sequence

from django.utils.text import Truncator, format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.mirror import issue_mirror
from quotepart.billing.models import Document
from quotepart.billing.tasks import render_missing
from quotepart.core import french
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval, edits
from quotepart.core.facts.trail import MAX_REASON_LENGTH, clean_reason, record_action
from quotepart.core.jobs.queue import follow_up
from quotepart.core.models import Conflict, User
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.desk import carryovers, disputes, plans
from quotepart.payments.models import Balance, Order, PaymentPlan, Rebilling

MAX_DOCUMENTS = 100


def find_obstacle(document: Document) -> Text | None:
    """Say why this document cannot be cancelled now, if so."""
    if mirror := Document.objects.filter(cancels=document).first():
        cause = _("{number} is cancelled already, by {mirror}.")
        return format_lazy(cause, number=document, mirror=mirror)
    if document.cancels_id:
        cause = _("{number} cancels {original}, and cannot be cancelled in its turn.")
        return format_lazy(cause, number=document, original=document.cancels)
    if order := Order.objects.filter(balance=document.pk, status=Order.Status.OPEN).first():
        cause = _(
            "{number} is in {file}, whose order Quotepart cannot call back. Cancel that file if it "
            "has not gone to the bank. Otherwise wait until the order is carried out or rejected."
        )
        return format_lazy(cause, number=document, file=order.file)
    return None


def find_request_obstacle(document: Document) -> Text | None:
    """Say why nobody can ask to cancel this document now, if so."""
    if waiting := document.rebillings.filter(approval=Rebilling.Approval.SUBMITTED).first():
        cause = _("{request} already asks to cancel {number}, and waits for approval.")
        return format_lazy(cause, request=waiting, number=document)
    return find_obstacle(document)


def find_conflicts(requests: Sequence[Rebilling]) -> Iterator[Conflict]:
    for request in requests:
        for document in request.documents.all() if request.pk else ():
            if cause := find_obstacle(document):
                yield Conflict(request, "reason", cause)


@business_action(Role.CLERK, balances.LOCK)
def request_rebilling(documents: Sequence[Document], reason: str, user: User) -> Rebilling:
    """Ask a manager to cancel these documents. The manager of a one-person office does it now."""
    if not 0 < len(documents) <= MAX_DOCUMENTS:
        raise StepRefusedError(_("Tick from 1 to {most} rows.").format(most=MAX_DOCUMENTS))
    for document in documents:
        if cause := find_request_obstacle(document):
            raise StepRefusedError(cause)
    request = Rebilling(reason=clean_reason(reason))
    edits.save_fact(request, user)
    request.documents.set(documents)
    label = format_lazy(_("Cancellation requested: {request}"), request=str(request))
    for document in documents:
        record_action(document, label, user, request.reason)
    if approval.may_act_alone(user):
        approval.approve(request, user)
    return request


def carry_out(fact: Rebilling, user: User, **_signal: object) -> None:
    """Cancel the documents of a request that a manager has just approved."""
    balances.lock()
    for document in fact.documents.order_by("pk"):
        _cancel(document, fact.reason, user)
    follow_up(render_missing)


@business_action(Role.MANAGER, balances.LOCK)
def cancel_document(document: Document, reason: str, user: None) -> Document:
    """Cancel a document for a command, which counts as approved, and return its mirror."""
    if user is not None:
        raise StepRefusedError(_("A manager must approve this."))
    return _cancel(document, clean_reason(reason), None)


def _cancel(document: Document, reason: str, user: User | None) -> Document:
    if cause := find_obstacle(document):
        raise StepRefusedError(cause)
    _end_dispute_and_plan(document, reason, user)
    balance = Balance.objects.get(pk=document.pk)
    carryovers.free_settlements(balance, user)
    try:
        mirror = issue_mirror(document, balance.party, reason, user)
    except HeldBackError as error:
        raise StepRefusedError(error.message) from error
    label = format_lazy(_("Cancelled by {number}"), number=str(mirror))
    record_action(document, label, user, reason)
    return mirror


def _end_dispute_and_plan(document: Document, reason: str, user: User | None) -> None:
    outcome = Truncator(french.fill("Document annulé : {reason}", reason=reason))
    for dispute in document.disputes.filter(closed_on=None):
        disputes.close_dispute(dispute, outcome.chars(MAX_REASON_LENGTH), user)
    for plan in PaymentPlan.objects.in_force().filter(document=document):
        plans.end_plan(plan, reason, user)
