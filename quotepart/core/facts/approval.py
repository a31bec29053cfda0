"""Four eyes: one person enters a fact, and a manager who had no hand in it decides."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TypeVar

from django.apps import apps
from django.db import transaction
from django.db.models import F, Max, QuerySet
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.core.actions import business_action
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import Approvable, Fact, Preferences, User
from quotepart.core.roles import Role
from quotepart.core.text import tidy

AnyFact = TypeVar("AnyFact", bound=Fact)
Approval = Approvable.Approval
_REFUSAL_SHOWN_FOR = timedelta(days=14)

# Sent with `fact`, inside the transaction that puts it before the managers.
submitted = Signal()
# Sent with `fact` and `user`, inside the transaction that approves it. A receiver may still refuse.
approved = Signal()


def may_act_alone(user: User) -> bool:
    """Tell whether this user needs no second person, as the manager of a one-person office."""
    return user.is_manager and Preferences.current().allows_self_approval


def waiting() -> list[QuerySet]:
    return _in_state(Approval.SUBMITTED)


def lately_refused() -> list[QuerySet]:
    """What someone entered, and may want to take up again."""
    since = timezone.now() - _REFUSAL_SHOWN_FOR
    return [
        facts.exclude(author=None)
        .exclude(author=F("decided_by"))
        .filter(pk__in=facts.model.history.filter(history_date__gte=since).values("id"))
        for facts in _in_state(Approval.REFUSED)
    ]


def _in_state(state: Approval) -> list[QuerySet]:
    return [
        model._default_manager.filter(approval=state).select_related("author")
        for model in apps.get_models()
        if issubclass(model, Approvable)
    ]


@contextmanager
def unchanged(fact: AnyFact, version: str) -> Iterator[AnyFact]:
    """Locks and yields the stored fact, provided that it is still the one that the user saw."""
    with transaction.atomic():
        lock_until_commit(fact.lock_name)
        if fact.stored_version() != version:
            raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
        yield type(fact)._default_manager.get(pk=fact.pk)


@business_action(Role.CLERK)
def submit(fact: Approvable, user: User) -> None:
    if fact.approval != Approval.DRAFT:
        raise StepRefusedError(_("Only a draft can be submitted."))
    check_consistency(fact)
    fact.approval = Approval.SUBMITTED
    fact.author = user
    fact.save()
    submitted.send(type(fact), fact=fact)


@business_action(Role.MANAGER)
def approve(fact: Approvable, user: User) -> None:
    if cause := obstacle(fact, user):
        raise StepRefusedError(cause)
    check_consistency(fact)
    _decide(fact, user, Approval.APPROVED)
    approved.send(type(fact), fact=fact, user=user)


@business_action(Role.MANAGER)
def refuse(fact: Approvable, user: User, reason: str) -> None:
    fact.refusal_reason = tidy(reason)
    if not fact.refusal_reason:
        raise StepRefusedError(_("Give the reason for the refusal."))
    if cause := obstacle(fact, user):
        raise StepRefusedError(cause)
    _decide(fact, user, Approval.REFUSED)


@business_action(Role.CLERK)
def withdraw(fact: Approvable, user: User) -> None:
    """Let the author of a request take it back before anyone decides."""
    if fact.approval != Approval.SUBMITTED or fact.author != user:
        raise StepRefusedError(
            _("Only its author can withdraw a request, and only while it waits.")
        )
    fact.refusal_reason = _("Withdrawn by its author.")
    _decide(fact, user, Approval.REFUSED)


def obstacle(fact: Approvable, user: User) -> str | None:
    """Why this user cannot decide on this fact, if so."""
    if fact.approval != Approval.SUBMITTED:
        return _("This is not awaiting approval.")
    if not user.is_manager:
        return _("A manager must approve this.")
    if _had_a_hand(fact, user) and not may_act_alone(user):
        return _("You entered this, so another manager must approve it.")
    return None


def _decide(fact: Approvable, user: User, decision: Approval) -> None:
    fact.approval = decision
    fact.decided_by = user
    fact.save()


def _had_a_hand(fact: Approvable, user: User) -> bool:
    """In any edit since the last approval: a colleague's later touch does not clear it."""
    found = fact.history.filter(approval=Approval.APPROVED).aggregate(last=Max("history_id"))
    return fact.history.filter(history_id__gt=found["last"] or 0, author=user).exists()


def check_consistency(fact: Approvable) -> None:
    """Other facts may have changed since this one was entered."""
    if conflicts := [str(conflict.message) for conflict in fact.find_conflicts([fact])]:
        raise StepRefusedError(" ".join(conflicts))
