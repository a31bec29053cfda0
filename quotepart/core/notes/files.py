"""This module checks the file that is sent with a note, and stores it in the data folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.core.files import File
from django.utils.translation import gettext as _

from quotepart.core.exceptions import StepRefusedError
from quotepart.core.hashing import hash_file
from quotepart.core.models.notes import NOTES_FOLDER
from quotepart.core.notes.file_types import check_type
from quotepart.core.tables.limits import MEGABYTE
from quotepart.core.text import tidy

MAX_FILE_MEGABYTES = 10
MAX_FILE_BYTES = MAX_FILE_MEGABYTES * MEGABYTE


@dataclass(frozen=True)
class StoredFile:
    """These are the fields of a note that describe its file."""

    file_name: str
    path: str
    size: int
    sha256: str


def describe_size_limit() -> str:
    return _("The file is larger than the limit of {limit} MB.").format(limit=MAX_FILE_MEGABYTES)


@contextmanager
def receive_file(upload: File | None) -> Iterator[StoredFile | None]:
    """Check and store the file, and remove it again if the block fails.

    The block holds the whole transaction that saves the note, so a failed commit removes it too.
    """
    if upload is None:
        yield None
        return
    name = tidy(upload.name or "")
    content = _read_checked(upload, name)
    path = f"{NOTES_FOLDER}/{uuid4().hex}"
    location = Path(settings.MEDIA_ROOT, path)
    try:
        yield StoredFile(name, path, len(content), _write(location, content))
    except Exception:
        # The first error is the one to report. The audit finds a file that could not be removed.
        with suppress(OSError):
            location.unlink()
        raise


def _read_checked(upload: File, name: str) -> bytes:
    if upload.size > MAX_FILE_BYTES:
        raise StepRefusedError(describe_size_limit())
    content = upload.read()
    if not content:
        raise StepRefusedError(_("“{name}” is empty.").format(name=name))
    check_type(name, content)
    return content


def _write(location: Path, content: bytes) -> str:
    """Write the file through to the disk, and return its SHA-256."""
    try:
        location.parent.mkdir(parents=True, exist_ok=True)
        with location.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return hash_file(location)
    except OSError as error:
        cause = _("The file cannot be written to the data folder ({cause}). Nothing was saved.")
        raise StepRefusedError(cause.format(cause=error.strerror)) from error
