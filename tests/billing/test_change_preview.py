"""Whatever will change an issued amount says so first."""

import re

import pytest

from quotepart.billing.models import Party
from quotepart.core.models import Upload
from quotepart.extensions.models import Connection, Extension
from tests.core.imports.test_uploads import send
from tests.support import bill, load, page_text, pending, work


@pytest.fixture(autouse=True)
def _billed(street):
    bill()


def test_an_edit(clerk):
    extension = Extension.objects.get()
    url = f"{extension.get_absolute_url()}change/"
    form = {
        "reference": "X",
        "length_m": 100,
        "cost": 12000,
        "currency": "EUR",
        "completed_on": "01/01/2020",
    }
    form |= {"_version": extension.stored_version(), "_save": ""}
    warning = page_text(clerk.post(url, form))
    assert re.search(r"DS-\S+, Société B: \+€800.00", warning)
    assert ("Saved." in warning, Extension.objects.get().cost.amount, pending()) == (
        False,
        10000,
        [],
    )
    assert clerk.post(url, form | {"_confirmed": ""}).status_code == 302
    work()
    assert len(pending()) == 2
    harmless = form | {"reference": "Y", "_version": extension.stored_version()}
    assert clerk.post(url, harmless).status_code == 302


def test_a_late_fact_tells_new_amounts_too_and_going_back_keeps_the_form(clerk):
    url, party = "/extensions/connection/add/", Party.objects.get(reference="C")
    form = {"reference": "R-C", "party": party.pk, "extension": Extension.objects.get().pk}
    form |= {"connected_on": "01/07/2020", "category": "domestic", "_version": "", "_save": ""}
    # It pays A 4,500 €, and is then owed 1,333.33 € by B.
    assert "Société C: +€3,166.67 before tax, newly due" in page_text(clerk.post(url, form))
    again = clerk.post(url, form | {"_back": ""})
    assert f'<option value="{party.pk}" selected>' in again.text
    assert (again.context["errors"], Connection.objects.count()) == ([], 2)


def test_a_deletion(clerk):
    url = f"{Connection.objects.get(reference='R-B').get_absolute_url()}delete/"
    assert re.search(r"DS-\S+, Société B: -€4,000.00", page_text(clerk.get(url)))
    assert (Connection.objects.count(), Connection.history.count(), pending()) == (2, 2, [])
    assert "waits for a manager" in page_text(clerk.post(url, {"post": "yes"}, follow=True))
    protected = page_text(clerk.get(f"{Extension.objects.get().get_absolute_url()}delete/"))
    assert re.search("cannot be deleted .* R-A", protected)


def test_an_import(clerk):
    moved = "reference,offset_m\nR-B,50"
    assert re.search(
        r"corrected: DS-\S+, Société B: -€2,000.00", load("--dry-run", connections=moved).out
    )
    url = send(clerk, connections=moved).url
    work()
    assert "Société B: -€2,000.00" in page_text(clerk.get(url))
    assert pending() == []
    send(clerk, connections="reference,category\nR-B,domestic")
    work()
    assert Upload.objects.latest("pk").status == "unchanged"
