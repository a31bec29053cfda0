"""This module opens and closes disputes, and notes each step on the disputed document."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.actions import business_action
from quotepart.core.checks import check_valid
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import Text, tidy
from quotepart.payments import balances
from quotepart.payments.models import Dispute
from quotepart.payments.models.disputes import ALREADY_DISPUTED, why_not_disputable


@business_action(Role.CLERK, balances.LOCK)
def open_dispute(
    document: Document, reason: str, user: User | None, opened_on: date | None = None
) -> Dispute:
    """Record that the party disputes a document, from today unless a day is given."""
    if cause := why_cannot_open(document):
        raise StepRefusedError(cause)
    dispute = Dispute(
        reference=Dispute.suggest_reference("LIT"),
        document=document,
        opened_on=opened_on or timezone.localdate(),
        reason=clean_reason(reason),
    )
    _store(dispute, user)
    return dispute


@business_action(Role.CLERK, balances.LOCK)
def close_dispute(
    dispute: Dispute, outcome: str, user: User | None, closed_on: date | None = None
) -> None:
    """Record how a dispute ended, so that its document is chased and debited again."""
    if cause := why_cannot_close(dispute):
        raise StepRefusedError(cause)
    if not tidy(outcome):
        raise StepRefusedError(_("Give the outcome."))
    dispute.closed_on, dispute.outcome = closed_on or timezone.localdate(), tidy(outcome)
    _store(dispute, user)


def why_cannot_open(document: Document) -> Text | None:
    if other := document.disputes.filter(closed_on=None).first():
        return format_lazy(ALREADY_DISPUTED, number=document, other=other)
    return why_not_disputable(document)


def why_cannot_close(dispute: Dispute) -> Text | None:
    return _("This dispute is closed already.") if dispute.closed_on else None


def _store(dispute: Dispute, user: User | None) -> None:
    check_valid(dispute)
    dispute._history_user = user  # type: ignore[attr-defined]
    dispute.save()


def record_on_documents(
    facts: Sequence[Dispute], edits: Sequence[tuple[Dispute | None, Dispute | None]], **_signal: Any
) -> None:
    """Note each stored change of a dispute on its document, whether a page or a file made it."""
    if facts[0] is not edits[0][1]:
        # The signal is also sent with the old rows, before anything is written.
        return
    stored = [(old, new) for old, new in edits if new]
    versions = Dispute.history.filter(id__in=[new.pk for _old, new in stored])
    in_order = versions.select_related("history_user").order_by("history_id")
    last_authors = {version.id: version.history_user for version in in_order}
    for old, new in stored:
        for label, reason in _list_steps(old, new):
            text = format_lazy(label, dispute=str(new))
            record_action(new.document, text, last_authors[new.pk], reason)


def _list_steps(old: Dispute | None, new: Dispute) -> Iterator[tuple[Text, str]]:
    """Yield the label and the reason of each step that leads from one version to the next."""
    was_closed = bool(old and old.closed_on)
    if old is None:
        yield _("Dispute {dispute} opened"), new.reason
    elif was_closed == bool(new.closed_on):
        yield _("Dispute {dispute} edited"), new.outcome or new.reason
    elif was_closed:
        yield _("Dispute {dispute} opened again"), new.reason
    if new.closed_on and not was_closed:
        yield _("Dispute {dispute} closed"), new.outcome
