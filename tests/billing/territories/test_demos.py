"""Each territory's small office is billed, collected and sound."""

import pytest
from django.utils import timezone

from quotepart.billing.documents import issuing
from quotepart.billing.models import Document, Notice
from quotepart.core import demo
from quotepart.core.models import Preferences
from quotepart.payments.dunning.reminders import find_overdue
from tests.support import attempt


@pytest.mark.parametrize(
    ("code", "currency", "activities"),
    [("BE", "EUR", ["levy", "gas"]), ("CI", "XOF", ["extensions", "gas"]), ("QC", "CAD", ["gas"])],
)
def test_a_small_office(db, monkeypatch, code, currency, activities):
    assert code in demo.list_small_offices()
    monkeypatch.setattr(issuing, "store_files", lambda _document: None)
    demo.load_once(code)
    assert set(Document.objects.values_list("currency", flat=True)) == {currency}
    assert (Preferences.current().activities, list(Notice.objects.current())) == (activities, [])
    assert Document.objects.filter(tax__gt=0).count() >= 3
    assert find_overdue(timezone.localdate()).count() == 1
    findings = attempt("audit").err.splitlines()[:-1]
    assert [each for each in findings if "has no PDF yet" not in each] == []
