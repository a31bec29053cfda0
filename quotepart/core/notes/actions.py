"""This module adds, withdraws and moves notes."""

from dataclasses import asdict
from datetime import timedelta

from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import Fact, User
from quotepart.core.models.notes import Note
from quotepart.core.notes.files import StoredFile
from quotepart.core.roles import Role
from quotepart.core.text import drop_controls, number

MAX_TEXT_LENGTH = 5000
# These two limits are for each object, and leave out the withdrawn notes.
MAX_NOTES = 500
MAX_FILES = 50
# The same note within this time comes from a double click or a reloaded page.
_REPEAT_WITHIN = timedelta(minutes=1)


@business_action(Role.CLERK)
def add_note(target: Model, text: str, file: StoredFile | None, user: User) -> Note:
    """Add a note to the object. Call this inside `receive_file`, which gives the file."""
    note = Note(
        model=target._meta.label_lower,
        object_id=target.pk,
        author=user,
        written_at=timezone.now(),
        text=_clean_text(text),
        **(asdict(file) if file else {}),
    )
    if not (note.text or file):
        raise StepRefusedError(_("Write a note, or choose a file."))
    _lock_notes(target)
    if not type(target)._base_manager.filter(pk=target.pk).exists():
        raise StepRefusedError(_("{subject} has just been deleted.").format(subject=target))
    _check_against_others(note, target)
    note.save()
    return note


@business_action(Role.CLERK)
def withdraw_note(target: Model, note_id: int, reason: str, user: User) -> None:
    """Hide one of the object's notes and remove its file. The trail keeps who did it, and why."""
    _lock_notes(target)
    note = find_note(target, note_id)
    if not note.may_be_withdrawn_by(user):
        raise StepRefusedError(_("Only its author or a manager can withdraw a note."))
    label = format_lazy(_("Note withdrawn ({note})"), note=str(note))
    record_action(target, label, user, clean_reason(reason))
    note.withdrawn_at = timezone.now()
    note.save(update_fields=["withdrawn_at"])
    if note.path:
        # A rollback could not bring the file back. The audit finds one that could not be removed.
        transaction.on_commit(lambda: note.location.unlink(missing_ok=True), robust=True)


@transaction.atomic
def move_notes(source: Model, target: Model) -> int:
    """Move every note of one object to another, and return how many there were.

    This is a step of another action, such as a merge, which checks the role and writes the trail.
    The limits do not apply, because no note may be lost.
    """
    _lock_notes(source)
    _lock_notes(target)
    return Note.objects.on(source).update(model=target._meta.label_lower, object_id=target.pk)


def find_note(target: Model, note_id: int) -> Note:
    """Return one of the object's notes, and refuse one that is withdrawn or is elsewhere."""
    note = Note.objects.on(target).standing().filter(pk=note_id).first()
    if note is None:
        raise StepRefusedError(_("This note is no longer here. It was withdrawn or moved."))
    return note


def _lock_notes(target: Model) -> None:
    """Take the lock that deleting the object takes, so that no note arrives while it is deleted."""
    lock_until_commit(target.lock_name if isinstance(target, Fact) else "notes")


def _clean_text(typed: str) -> str:
    # A browser sends each line end as two characters, which the user counts as one.
    text = "\n".join(drop_controls(typed).splitlines()).strip()
    if len(text) > MAX_TEXT_LENGTH:
        cause = _("A note has {limit} characters at most, and this one has {count}.")
        raise StepRefusedError(cause.format(limit=number(MAX_TEXT_LENGTH), count=number(len(text))))
    return text


def _check_against_others(note: Note, target: Model) -> None:
    others = Note.objects.on(target).standing()
    recent = others.filter(author=note.author, written_at__gt=note.written_at - _REPEAT_WITHIN)
    if recent.filter(text=note.text, sha256=note.sha256).exists():
        raise StepRefusedError(_("You have just added this note. It was not added a second time."))
    if others.count() >= MAX_NOTES:
        cause = _("{subject} has reached the limit of {limit} notes. Withdraw one first.")
        raise StepRefusedError(cause.format(subject=target, limit=MAX_NOTES))
    if note.path and others.with_file().count() >= MAX_FILES:
        cause = _("{subject} has reached the limit of {limit} files. Withdraw one first.")
        raise StepRefusedError(cause.format(subject=target, limit=MAX_FILES))
