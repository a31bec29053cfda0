"""This module holds the audit's checks of notes. Each yields its findings as sentences."""

from collections.abc import Iterator
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.utils.translation import gettext as _

from quotepart.core.hashing import has_hash
from quotepart.core.models.notes import NOTES_FOLDER, Note


def check_attached_files() -> Iterator[str]:
    for note in Note.objects.standing().with_file().order_by("pk").iterator():
        if not has_hash(note.location, note.sha256):
            cause = _("{path} (“{name}”, on {subject}) is missing or has been altered.")
            yield cause.format(path=note.path, name=note.file_name, subject=_name_target(note))


def check_targets() -> Iterator[str]:
    """Report the notes of an object that a script deleted, which no page shows any more."""
    notes = Note.objects.standing().order_by("pk")
    labels = set(notes.values_list("model", flat=True))
    for model in (each for each in apps.get_models() if each._meta.label_lower in labels):
        own = notes.filter(model=model._meta.label_lower)
        for note in own.exclude(object_id__in=model._base_manager.values("pk")):
            cause = _("The note {note} is on {subject}, which no longer exists.")
            yield cause.format(note=note, subject=_name_target(note))


def check_stray_files() -> Iterator[str]:
    """Report the files that no note names, which a crash can leave.

    They are not removed, because the database in use may be older than the data folder.
    """
    found = {
        f"{NOTES_FOLDER}/{it.name}" for it in Path(settings.MEDIA_ROOT, NOTES_FOLDER).glob("*")
    }
    for path in sorted(found - set(Note.objects.standing().values_list("path", flat=True))):
        yield _("{path} belongs to no note.").format(path=path)


def _name_target(note: Note) -> str:
    address = f"{note.model} {note.object_id}"
    try:
        model = apps.get_model(note.model)
    except LookupError:  # its tariff is no longer installed
        return address
    return str(model._base_manager.filter(pk=note.object_id).first() or address)
