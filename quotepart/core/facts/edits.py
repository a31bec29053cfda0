"""This module is the only place that decides whether an edit needs a second person.

Forms, deletions and imports all come here. A fact that carries its own approval loses it when it
is edited. For any other, what needs a second person becomes an `EditRequest`, and the stored
values count until a manager approves it. What a command does counts as approved.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from quotepart.core.actions import business_action, require_role
from quotepart.core.checks import check_valid
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.facts.approval import Approval
from quotepart.core.facts.changes import changed_fields
from quotepart.core.facts.deletion import find_referrers
from quotepart.core.facts.writer import Edit, write
from quotepart.core.models import Approvable, EditRequest, Fact, Operation, User
from quotepart.core.roles import Role

# Managers get at most this many e-mails for one batch of rows.
_MAX_NOTIFICATIONS = 5


@dataclass(slots=True)
class Verdict:
    """A verdict splits one edit into what is stored now and what waits for a manager."""

    # This is the part that may be stored now, if any.
    allowed: Edit | None
    # This is the fact as it would be if all were approved. `held_fields` wait for that approval.
    proposed: Fact
    held_fields: list[str] = field(default_factory=list)
    # This request carries the held fields, once it exists.
    request: EditRequest | None = None

    @property
    def is_waiting(self) -> bool:
        return bool(self.held_fields or (self.allowed and _is_submitted(self.allowed.new)))


class Editor:
    """An editor screens the edits that one user, or a command, makes to one model's facts."""

    def __init__(self, model: type[Fact], user: User | None) -> None:
        self.model = model
        self.user = user

    @cached_property
    def acts_alone(self) -> bool:
        """This is true if no second person is needed, as for a command or a one-person office."""
        return self.user is None or approval.may_act_alone(self.user)

    def screen(self, edit: Edit) -> Verdict:
        """Split an edit into what may be stored and what must wait. Nothing is written yet.

        The fields that must wait are put back to their old values in `edit.new`.
        """
        old, new = edit.old, edit.new
        if self.user and old and (cause := old.why_not_editable()):
            raise StepRefusedError(str(cause))
        if protected := self._find_protected(edit):
            return self._hold_back(edit, protected)
        if isinstance(new, Approvable):
            self._reset_approval(new, is_added=old is None)
            edit.fields = changed_fields(old, new) if old else edit.fields
        return Verdict(edit, new)

    def _find_protected(self, edit: Edit) -> list[str]:
        """Return the fields of this edit whose new values need a second person."""
        names = edit.new.select_protected(edit.old, edit.fields)
        operation = Operation.EDIT if edit.old else Operation.ADD
        if not names or self.acts_alone:
            return []
        return names if (edit.old or edit.new).needs_second_person(operation) else []

    def _hold_back(self, edit: Edit, protected: list[str]) -> Verdict:
        """Hold back the protected fields, or the whole edit if the rest is not valid alone."""
        proposed, before = copy(edit.new), edit.old or self.model()
        fields: list[Any] = [self.model._meta.get_field(name) for name in protected]
        rest = Edit(edit.old, edit.new, [name for name in edit.fields if name not in protected])
        can_split = rest.fields and (edit.old is not None or all(each.blank for each in fields))
        for each in fields if can_split else ():
            setattr(rest.new, each.attname, before.serializable_value(each.name))
        if can_split and _is_consistent(rest.new):
            verdict = Verdict(rest, proposed, protected)
        else:
            verdict = Verdict(None, proposed, edit.fields)
        verdict.request = self._waiting_requests.get(proposed.pk or str(proposed))
        if _is_requested_already(verdict):
            verdict.held_fields = []
        return verdict

    def _reset_approval(self, fact: Approvable, *, is_added: bool) -> None:
        """Reset the approval, which was given for other values. A command's edit keeps it."""
        if not is_added:
            fact.discard_generated_documents()
        # Only an import adds a row as approved.
        if self.user is None or (is_added and fact.is_approved and self.acts_alone):
            return
        is_ready = fact.is_submitted_on_save or (is_added and fact.is_approved)
        fact.approval = Approval.SUBMITTED if is_ready else Approval.DRAFT
        fact.author, fact.decided_by, fact.refusal_reason = self.user, None, ""

    @cached_property
    def _waiting_requests(self) -> dict[object, EditRequest]:
        """This maps a fact's id, or an added fact's name, to the request that awaits approval."""
        requests = EditRequest.objects.waiting_on(self.model).exclude(operation=Operation.DELETE)
        return {each.object_id or each.subject: each for each in requests}

    def submit_for_approval(self, verdicts: Sequence[Verdict], file_name: str = "") -> None:
        """Store the requests and tell the managers. Call it once the allowed parts are stored."""
        requests = [self._build_request(each) for each in verdicts if each.held_fields]
        write(requests, self.user, file_name)
        edits = [*filter(None, (each.allowed for each in verdicts)), *requests]
        submitted = [edit.new for edit in edits if self.user and _is_submitted(edit.new)]
        for fact in submitted[:_MAX_NOTIFICATIONS]:
            approval.submitted.send(type(fact), fact=fact)

    def _build_request(self, verdict: Verdict) -> Edit:
        """Return the edit that creates the request, or that extends the one already waiting.

        A second edit joins the first so that the manager sees the whole change.
        """
        proposed, names = verdict.proposed, verdict.held_fields
        object_id = verdict.allowed.new.pk if verdict.allowed else proposed.pk
        earlier = verdict.request
        request = verdict.request = copy(earlier) or EditRequest(
            operation=Operation.EDIT if object_id else Operation.ADD,
            model=self.model._meta.label_lower,
            object_id=object_id,
            subject=str(proposed),
            approval=Approval.SUBMITTED,
        )
        request.author = self.user
        request.new_values = request.new_values | _read_values(proposed, names)
        if stored := verdict.allowed.new if verdict.allowed else request.fact:
            request.old_values = request.old_values | _read_values(stored, names)
        return Edit(earlier, request, ["author", "new_values", "old_values"])


@business_action(Role.CLERK)
def save_fact(fact: Fact, user: User) -> EditRequest | None:
    """Store what this user may store of a new or edited fact. Return the request for the rest."""
    require_role(user, fact.edited_by)
    lock_until_commit(fact.lock_name)
    model = type(fact)
    old = model._default_manager.filter(pk=fact.pk).first()
    names = changed_fields(old or model(), fact)
    is_refused = isinstance(fact, Approvable) and fact.approval == Approval.REFUSED
    # Saving a refused fact as it is asks for a new decision.
    if old and not names and not is_refused:
        return None
    editor = Editor(model, user)
    verdict = editor.screen(Edit(old, fact, names))
    if verdict.allowed:
        fact.save()
    editor.submit_for_approval([verdict])
    return verdict.request


def propose(fact: Approvable, user: User) -> None:
    """Put a new request before a manager. The manager of a one-person office approves it now."""
    check_valid(fact)
    approval.check_consistency(fact)
    save_fact(fact, user)
    if approval.may_act_alone(user):
        approval.approve(fact, user)


def deletion_must_wait(fact: Fact, user: User) -> bool:
    """Tell whether this user's deletion of the fact needs a manager's approval."""
    return fact.needs_second_person(Operation.DELETE) and not approval.may_act_alone(user)


@business_action(Role.CLERK)
def delete_fact(fact: Fact, user: User) -> EditRequest | None:
    """Delete the fact, or return the request that waits for a manager."""
    require_role(user, fact.edited_by)
    if isinstance(fact, Approvable) and fact.last_approved():
        require_role(user, Role.MANAGER)
    lock_until_commit(fact.lock_name)
    if not deletion_must_wait(fact, user):
        _delete(fact)
        return None
    _check_deletable(fact)
    request, is_new = EditRequest.objects.get_or_create(
        operation=Operation.DELETE,
        model=fact._meta.label_lower,
        object_id=fact.pk,
        approval=Approval.SUBMITTED,
        defaults={"subject": str(fact), "author": user},
    )
    if is_new:
        approval.submitted.send(EditRequest, fact=request)
    return request


def carry_out_request(fact: EditRequest, user: User, **_signal: Any) -> None:
    """Make the edit that a manager has just approved."""
    request, target = fact, fact.build_fact(fact.new_values)
    # The fact's history names the manager, so its reason names the request and who made it.
    target._history_user = user  # type: ignore[attr-defined]
    target._change_reason = f"{request} · {request.author or ''}"[:100]  # type: ignore[attr-defined]
    if request.operation == Operation.DELETE:
        _delete(target)
        return
    if isinstance(target, Approvable):
        target.author, target.decided_by = request.author, user
    target.save()
    EditRequest.objects.filter(pk=request.pk).update(object_id=target.pk)


def _delete(fact: Fact) -> None:
    _check_deletable(fact)
    EditRequest.objects.waiting_on(type(fact)).filter(object_id=fact.pk).delete()
    fact.delete()


def _check_deletable(fact: Fact) -> None:
    if referrers := find_referrers(fact):
        kinds = ", ".join(str(each.kind) for each in referrers)
        cause = _("{fact} cannot be deleted while these refer to it: {kinds}.")
        raise StepRefusedError(cause.format(fact=fact, kinds=kinds))
    if inconsistency := fact.why_not_deletable():
        raise StepRefusedError(str(inconsistency))


def _is_requested_already(verdict: Verdict) -> bool:
    """Tell whether the waiting request already asks for the same values."""
    if verdict.request is None:
        return False
    asked = verdict.request.build_fact(verdict.request.new_values)
    names = verdict.held_fields
    return _read_values(asked, names) == _read_values(verdict.proposed, names)


def _is_submitted(fact: Fact) -> bool:
    return isinstance(fact, Approvable) and fact.approval == Approval.SUBMITTED


def _is_consistent(fact: Fact) -> bool:
    try:
        fact.clean()
    except ValidationError:
        return False
    return not any(fact.find_conflicts([fact]))


def _read_values(fact: Fact, names: Sequence[str]) -> dict[str, Any]:
    return {name: fact.serializable_value(name) for name in names}
