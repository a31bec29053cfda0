"""Entering manual charges, and issuing them without the time that a PDF takes."""

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.manual.models import ManualCharge
from tests.support import load, run

ADD = "/manual/manualcharge/add/"
FEE = {"reference": "F1", "party": "A", "label": "Contrôle", "due_on": "2025-01-15", "amount": 100}


def as_file(*rows):
    """Return a file of these rows, each of which says only how it differs from `FEE`."""
    columns = list(dict.fromkeys(name for row in (FEE, *rows) for name in row))
    cells = ([str((FEE | row).get(name, "")) for name in columns] for row in rows)
    return "\n".join(map(",".join, [columns, *cells]))


def enter(*rows):
    load(manual_charges=as_file(*rows))


def fee(reference="F1"):
    return ManualCharge.objects.get(reference=reference)


def issue_all():
    run("recompute")
    return [issue_draft(key, None, None).document for key in list_draft_keys()]


def lines_of(document):
    return [(line.amount, line.vat_percent, line.account) for line in document.lines.all()]
