"""Storing a document's PDF, once."""

import os
from hashlib import sha256
from pathlib import Path

from django.db import transaction
from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.rendering import render_document
from quotepart.billing.models import Document, DocumentFile
from quotepart.core.locks import lock_until_commit


def lacking_pdf() -> QuerySet[Document]:
    return Document.objects.exclude(files__role=DocumentFile.PDF).order_by("pk")


def store_pdf(document: Document) -> None:
    content = render_document(document, list(document.lines.all()))
    file = DocumentFile(
        document=document,
        role=DocumentFile.PDF,
        path=f"documents/{document.issued_on.year}/{document.number}.pdf",
        sha256=sha256(content).hexdigest(),
    )
    with transaction.atomic():
        lock_until_commit(f"files {document.number}")
        if document.files.filter(role=file.role).exists():
            return
        # The row comes last: a file that has none is the remains of a crash, and is replaced.
        _write(file.location, content)
        file.save()


def read_intact(file: DocumentFile) -> bytes | None:
    """The content, unless it is missing or no longer what was issued."""
    try:
        content = file.location.read_bytes()
    except OSError:
        return None
    return content if sha256(content).hexdigest() == file.sha256 else None


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise HeldBackError(
            format_lazy(
                _("It has its number, but {path} cannot be written ({cause}). Mend it and retry."),
                path=str(path),
                cause=error.strerror,
            )
        ) from error
