"""Four eyes: one person enters a fact, and a manager who had no hand in it decides."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TypeVar

from django.apps import apps
from django.db import transaction
from django.db.models import Max, QuerySet
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.core.locks import lock_until_commit
from quotepart.core.models import Approvable, Fact, Preferences, User
from quotepart.core.text import tidy_typed

F = TypeVar("F", bound=Fact)
Approval = Approvable.Approval
_REFUSAL_SHOWN_FOR = timedelta(days=14)

# Sent with `fact`, inside the transaction that puts it before the managers.
submitted = Signal()


class StepRefusedError(Exception):
    """The step cannot be taken. The message is for the user."""


def waiting() -> list[QuerySet]:
    return _in_state(Approval.SUBMITTED)


def lately_refused() -> list[QuerySet]:
    """What someone entered, and may want to take up again."""
    since = timezone.now() - _REFUSAL_SHOWN_FOR
    return [
        facts.exclude(author=None).filter(
            pk__in=facts.model.history.filter(history_date__gte=since).values("id")
        )
        for facts in _in_state(Approval.REFUSED)
    ]


def _in_state(state: Approval) -> list[QuerySet]:
    return [
        model._default_manager.filter(approval=state).select_related("author")
        for model in apps.get_models()
        if issubclass(model, Approvable)
    ]


@contextmanager
def unchanged(fact: F, version: str) -> Iterator[F]:
    """Locks and yields the stored fact, provided that it is still the one that the user saw."""
    with transaction.atomic():
        lock_until_commit(fact._meta.app_label)
        if fact.stored_version() != version:
            raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
        yield type(fact)._default_manager.get(pk=fact.pk)


def save_edit(fact: Approvable, user: User) -> None:
    """Any edit withdraws the decision that was made on the old values."""
    fact.approval = Approval.DRAFT
    fact.author = user
    fact.decided_by = None
    fact.refusal_reason = ""
    fact.save()


def submit(fact: Approvable, user: User) -> None:
    if fact.approval != Approval.DRAFT:
        raise StepRefusedError(_("Only a draft can be submitted."))
    check_consistency(fact)
    fact.approval = Approval.SUBMITTED
    fact.author = user
    fact.save()
    submitted.send(type(fact), fact=fact)


def approve(fact: Approvable, user: User) -> None:
    check_consistency(fact)
    _decide(fact, user, Approval.APPROVED)


def refuse(fact: Approvable, user: User, reason: str) -> None:
    fact.refusal_reason = tidy_typed(reason)
    if not fact.refusal_reason:
        raise StepRefusedError(_("Give the reason for the refusal."))
    _decide(fact, user, Approval.REFUSED)


def obstacle(fact: Approvable, user: User) -> str | None:
    """Why this user cannot decide on this fact, if so."""
    if fact.approval != Approval.SUBMITTED:
        return _("This is not awaiting approval.")
    if not user.is_manager:
        return _("A manager must approve this.")
    if _had_a_hand(fact, user) and not Preferences.current().allows_self_approval:
        return _("You entered this, so another manager must approve it.")
    return None


def _decide(fact: Approvable, user: User, decision: Approval) -> None:
    if cause := obstacle(fact, user):
        raise StepRefusedError(cause)
    fact.approval = decision
    fact.decided_by = user
    fact.save()


def _had_a_hand(fact: Approvable, user: User) -> bool:
    """In any edit since the last approval: a colleague's later touch does not clear it."""
    approved = fact.history.filter(approval=Approval.APPROVED).aggregate(last=Max("history_id"))
    return fact.history.filter(history_id__gt=approved["last"] or 0, author=user).exists()


def check_consistency(fact: Approvable) -> None:
    """Other facts may have changed since this one was entered."""
    if conflicts := [str(conflict.message) for conflict in fact.find_conflicts([fact])]:
        raise StepRefusedError(" ".join(conflicts))
