"""Each check, shown to fail on the damage that it looks for."""

from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F

from quotepart.billing.documents.freeze import freeze, thaw
from quotepart.billing.models import Charge, Counter, Document, DocumentFile, Line
from tests.support import attempt, bill, page_text, run


def alter_pdf():
    DocumentFile.objects.first().location.write_bytes(b"%PDF forged")


def postdate_first():
    first = Document.objects.get(serial=1)
    Document.objects.filter(serial=2).update(issued_on=first.issued_on.replace(month=1, day=1))
    Document.objects.filter(serial=1).update(
        issued_on=first.issued_on.replace(month=1, day=1) + timedelta(1)
    )


DAMAGE = {
    "000003 is missing": lambda: Counter.objects.update(serial=3),
    "beyond its counter": lambda: Counter.objects.update(serial=1),
    "dated before": postdate_first,
    "line 1 differs from its charges": lambda: Line.objects.update(amount=1),
    "totals differ": lambda: Document.objects.update(net=F("net") * 2, total=F("total") * 2),
    "not the file that was issued": alter_pdf,
    "leave €4,000.00 over": lambda: Charge.objects.filter(amount__lt=0).delete(),
    "not frozen": lambda: Document.objects.update(is_sealed=False),
}


@pytest.fixture
def issued(street):
    bill()
    connection.check_constraints()
    run("audit")


@pytest.mark.parametrize("fault", DAMAGE)
def test_damage_is_found(issued, fault):
    thaw()
    DAMAGE[fault]()
    connection.check_constraints()
    freeze()
    result = attempt("audit")
    assert not result.ok
    assert fault in result.err


def test_missing_triggers_are_found(issued):
    thaw()
    assert "The trigger frozen_billing_line_update is missing" in attempt("audit").err


def test_an_altered_pdf_is_not_handed_out(issued, viewer):
    alter_pdf()
    url = DocumentFile.objects.first().document.get_absolute_url()
    assert "not the file that was issued" in page_text(viewer.get(f"{url}pdf/", follow=True))
