"""This module applies the four-eyes rule: a manager who did not enter a fact approves it."""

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

# This signal is sent with `fact`, inside the transaction that submits it for approval.
submitted = Signal()
# This signal is sent with `fact` and `user`, inside the transaction that approves the fact. A
# receiver may still refuse by raising.
approved = Signal()


def may_act_alone(user: User) -> bool:
    """Tell whether this user needs no second person, as the manager of a one-person office."""
    return user.is_manager and Preferences.current().allows_self_approval


def list_awaiting_approval() -> list[QuerySet]:
    """Return the facts that await approval, as one queryset per model."""
    return _list_in_state(Approval.SUBMITTED)


def list_recently_refused() -> list[QuerySet]:
    """Return the recently refused facts, which their authors may want to correct.

    There is one queryset per model. Facts that their own author refused or withdrew are left out.
    """
    since = timezone.now() - _REFUSAL_SHOWN_FOR
    return [
        facts.exclude(author=None)
        .exclude(author=F("decided_by"))
        .filter(pk__in=facts.model.history.filter(history_date__gte=since).values("id"))
        for facts in _list_in_state(Approval.REFUSED)
    ]


def _list_in_state(state: Approval) -> list[QuerySet]:
    return [
        model._default_manager.filter(approval=state).select_related("author")
        for model in apps.get_models()
        if issubclass(model, Approvable)
    ]


@contextmanager
def lock_if_unchanged(fact: AnyFact, version: str) -> Iterator[AnyFact]:
    """Lock and yield the stored fact, or refuse if it is no longer the version the user saw."""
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
    if cause := why_cannot_decide(fact, user):
        raise StepRefusedError(cause)
    check_consistency(fact)
    _record_decision(fact, user, Approval.APPROVED)
    approved.send(type(fact), fact=fact, user=user)


@business_action(Role.MANAGER)
def refuse(fact: Approvable, user: User, reason: str) -> None:
    fact.refusal_reason = tidy(reason)
    if not fact.refusal_reason:
        raise StepRefusedError(_("Give the reason for the refusal."))
    if cause := why_cannot_decide(fact, user):
        raise StepRefusedError(cause)
    _record_decision(fact, user, Approval.REFUSED)


@business_action(Role.CLERK)
def withdraw(fact: Approvable, user: User) -> None:
    """Let the author of a request take it back before anyone decides."""
    if fact.approval != Approval.SUBMITTED or fact.author != user:
        raise StepRefusedError(
            _("Only its author can withdraw a request, and only while it waits.")
        )
    fact.refusal_reason = _("Withdrawn by its author.")
    _record_decision(fact, user, Approval.REFUSED)


def why_cannot_decide(fact: Approvable, user: User) -> str | None:
    """Return the reason why this user cannot approve or refuse the fact, or None if they can."""
    if fact.approval != Approval.SUBMITTED:
        return _("This is not awaiting approval.")
    if not user.is_manager:
        return _("A manager must approve this.")
    if _is_an_author(fact, user) and not may_act_alone(user):
        return _explain_own_entry(user)
    return None


def _explain_own_entry(user: User) -> str:
    others = User.objects.filter(is_active=True).exclude(pk=user.pk)
    if any(other.is_manager for other in others):
        return _("You entered this, so another manager must approve it.")
    return _(
        "You entered this, so another manager must approve it, and there is none. "
        "An administrator can add one in Users, "
        "or say in Preferences that this is a one-person office."
    )


def _record_decision(fact: Approvable, user: User, decision: Approval) -> None:
    fact.approval = decision
    fact.decided_by = user
    fact.save()


def _is_an_author(fact: Approvable, user: User) -> bool:
    """Tell whether the user authored any version since the last approval, not only the latest."""
    found = fact.history.filter(approval=Approval.APPROVED).aggregate(last=Max("history_id"))
    return fact.history.filter(history_id__gt=found["last"] or 0, author=user).exists()


def check_consistency(fact: Approvable) -> None:
    """Refuse a fact that conflicts with others, which may have changed since it was entered."""
    if conflicts := [str(conflict.message) for conflict in fact.find_conflicts([fact])]:
        raise StepRefusedError(" ".join(conflicts))
