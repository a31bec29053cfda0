"""This module stores each of a document's files once, and checks that it is intact."""

import os
from collections.abc import Callable
from io import TextIOWrapper
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

from django.db import transaction
from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.output.annex import write_annex
from quotepart.billing.documents.output.einvoice import embed_xml, is_electronic
from quotepart.billing.documents.output.rendering import render_document
from quotepart.billing.models import Document, DocumentFile
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.hashing import has_hash, hash_file


def find_documents_without_pdf() -> QuerySet[Document]:
    return Document.objects.exclude(files__role=DocumentFile.PDF).order_by("pk")


def store_files(document: Document) -> None:
    """Store the annex and then the PDF, so that a document that has its PDF is complete."""
    if document.type != Document.Type.SETTLEMENT_LETTER:
        _store(document, DocumentFile.ANNEX, "-annexe.csv", _write_annex)
    _store(document, DocumentFile.PDF, ".pdf", _write_pdf)


def is_intact(file: DocumentFile) -> bool:
    return has_hash(file.location, file.sha256)


def _write_annex(document: Document, out: IO[bytes]) -> None:
    text = TextIOWrapper(out, encoding="utf-8", newline="")
    write_annex(document, text)
    text.detach()


def _write_pdf(document: Document, out: IO[bytes]) -> None:
    lines = list(document.lines.all())
    pdf = render_document(document, lines)
    out.write(embed_xml(pdf, document, lines) if is_electronic(document) else pdf)


def _store(
    document: Document, role: str, ending: str, write: Callable[[Document, IO[bytes]], None]
) -> None:
    stored = DocumentFile.objects.filter(document=document, role=role)
    if stored.exists():
        return
    path = f"documents/{document.issued_on.year}/{document.number}{ending}"
    file = DocumentFile(document=document, role=role, path=path)
    try:
        file.location.parent.mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile(dir=file.location.parent, prefix=".") as draft:
            write(document, draft.file)
            draft.flush()
            os.fsync(draft.fileno())
            file.sha256 = hash_file(Path(draft.name))
            with transaction.atomic():
                lock_until_commit(path)
                if not stored.exists():
                    # The row is saved last, so a file that has no row was left by a crash.
                    file.location.unlink(missing_ok=True)
                    file.location.hardlink_to(draft.name)
                    file.save()
    except OSError as error:
        message = _("It has its number, but {path} cannot be written ({cause}). Fix it and retry.")
        raise HeldBackError(format_lazy(message, path=path, cause=error.strerror)) from error
