"""The form, its catalogue, and which edits wait for a second person."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from quotepart.billing.models import Party
from quotepart.core.facts import edits
from quotepart.core.models import EditRequest
from quotepart.manual.models import CatalogueItem, ManualCharge
from tests.manual.support import ADD, as_file, enter, fee, issue_all
from tests.support import form_errors, load, page_text, press, rolled_back, work


@pytest.fixture
def blank(office):
    """The address of the form that the button of A's page leads to."""
    return f"{ADD}?party={Party.objects.get(reference='A').pk}"


def save(client, page, **typed):
    """Send the form as the page filled it in, with these values typed over."""
    form = html.fromstring(page.text).get_element_by_id("manualcharge_form")
    return client.post(ADD, dict(form.form_values()) | typed, follow=True)


def test_the_catalogue_prefills_a_unit_price(blank, clerk):
    load(manual_catalogue="label,price,vat_percent,account\nHeure,68.50,10,704")
    chosen = f"{blank}&item={CatalogueItem.objects.get().pk}"
    assert chosen.partition("?")[2].replace("&", "&amp;") in clerk.get(blank).text
    page = clerk.get(chosen)
    wrong = save(clerk, page, quantity="3", amount="68.50")
    assert "make €205.50" in form_errors(wrong)["amount"]
    saved = save(clerk, page, quantity="3")
    charge = fee("FP-001")
    assert (charge.label, str(charge.amount.amount), charge.account) == (
        "Heure",
        "205.500000",
        "704",
    )
    work()
    assert "3 × 68,50 € = 205,50 €" in page_text(clerk.get(saved.wsgi_request.path))
    assert (charge.vat_percent, charge.history.get().history_user) == (10, clerk.user)
    assert "do not accept" in str(
        next(CatalogueItem.find_conflicts([CatalogueItem(vat_percent=charge.quantity)])).message
    )


def test_the_form_names_what_is_wrong(blank, clerk):
    page = clerk.get(f"{blank}&item=none")
    for typed, field, cause in (
        ({}, "amount", "Give the unit price or the total"),
        ({"unit_price": "0.001"}, "amount", "cannot be zero"),
        ({"unit_price": "9999999999", "quantity": "999999"}, "amount", "digits"),
        ({"unit_price": "5", "quantity": "-1"}, "quantity", "negative"),
        ({"unit_price": "5", "quantity": "deux"}, "quantity", "deux"),
        ({"amount": "5", "contract": "X"}, "contract", "has no contract X"),
    ):
        assert cause in form_errors(save(clerk, page, label="Frais", **typed))[field]
    assert not ManualCharge.objects.exists()


def test_two_waiting_credits_keep_their_own_references(blank, clerk, manager):
    early = clerk.get(blank)
    save(clerk, early, label="Geste", amount="-50")
    late = save(clerk, early, label="Autre", amount="-70")
    assert "awaits approval has this reference" in form_errors(late)["reference"]
    save(clerk, clerk.get(blank), label="Autre", unit_price="-35", quantity="2")
    assert not ManualCharge.objects.exists()
    for request in EditRequest.objects.all():
        press(manager, request, "approve")
    assert dict(ManualCharge.objects.values_list("reference", "amount")) == {
        "FP-001": -50,
        "FP-002": -70,
    }
    assert [(it.type, it.total.amount) for it in issue_all()] == [("credit_note", -144)]


def test_a_browser_import_holds_back_only_the_credits(office, clerk):
    rows = as_file({}, {"reference": "F2", "amount": -5}).encode()
    sent = {"tables": SimpleUploadedFile("manual_charges.csv", rows)}
    url = clerk.post("/core/upload/new/", sent).url
    work()
    clerk.post(f"{url}confirm/")
    work()
    assert (ManualCharge.objects.get().reference, EditRequest.objects.get().subject) == ("F1", "F2")


def test_only_what_may_give_money_away_waits(office, clerk):
    enter({"reference": "BILLED"})
    issue_all()
    enter({"reference": "FEE"}, {"reference": "CREDIT", "amount": -50})
    other = Party.objects.get(reference="B")

    def waits(reference, **values):
        fact = fee(reference)
        for name, value in values.items():
            setattr(fact, name, value)
        return edits.save_fact(fact, clerk.user) is not None

    for reference, values, expected in (
        ("FEE", {"amount": 1, "party": other}, False),
        ("FEE", {"amount": -1, "label": "Geste"}, True),
        ("CREDIT", {"amount": -40}, False),
        ("CREDIT", {"label": "Geste"}, False),
        ("CREDIT", {"amount": -60}, True),
        ("CREDIT", {"amount": -40, "party": other}, True),
        ("CREDIT", {"currency": "CHF"}, True),
        ("BILLED", {"amount": 120, "quantity": 2}, False),
        ("BILLED", {"amount": 99, "quantity": 2}, True),
        ("BILLED", {"amount": 120, "is_untaxed": True}, True),
    ):
        with rolled_back():
            versions = ManualCharge.history.count()
            assert waits(reference, **values) == expected, (reference, values)
            assert ManualCharge.history.count() == versions + (not expected)
    assert [
        edits.deletion_must_wait(fee(it), clerk.user) for it in ("FEE", "CREDIT", "BILLED")
    ] == [False, False, True]
    # The party cannot be swapped under a request that a manager is reading.
    assert (waits("FEE", amount=-1), waits("FEE", party=other)) == (True, True)
    assert set(EditRequest.objects.get().new_values) == {"amount", "party"}
