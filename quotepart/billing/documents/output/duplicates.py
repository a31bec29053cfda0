"""This module makes the duplicate of a document, which is a marked copy of its stored PDF."""

from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.documents.output.files import is_intact
from quotepart.billing.models import Document
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.output.pdf import render_pdf
from quotepart.core.output.pdf_stamping import stamp_pdf


def make_duplicate(document: Document) -> bytes:
    """Return the duplicate. It has no Factur-X XML, which a customer could book a second time."""
    file = document.pdf
    if file is None:
        raise StepRefusedError(_("Its PDF is not stored yet. The next issuing run renders it."))
    if not is_intact(file):
        cause = _("{path} is missing or is not the file that was issued.")
        raise StepRefusedError(cause.format(path=file.path))
    mark = {
        "made_on": timezone.localdate(),
        "cancellation": document.cancellation if document.is_cancelled else None,
    }
    return stamp_pdf(file.location.read_bytes(), render_pdf("documents/duplicate.html", mark))
