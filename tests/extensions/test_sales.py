"""A house is sold: the right passes with it, and nothing earlier moves."""

from decimal import Decimal

import pytest

from quotepart.billing.models import Charge, Document, Party
from quotepart.core.models import EditRequest
from quotepart.extensions.models import Connection, ConnectionChange, Extension
from tests.extensions.support import pay, read_users
from tests.payments.support import to_pay_out
from tests.support import bill, load, page_text, pdf_text, pending, press, refusal, run, work

NEWCOMER = "reference,party,extension,connected_on,category\nR-C,C,X,2022-07-01,domestic"
SHARE = Decimal("833.33")  # 10,000 × 1/6 × 30/60


def sell(day, party="D"):
    load(connections=f"reference,changed_on,party\nR-A,{day},{party}")


def latest_letter(party):
    letter = Document.objects.filter(party__reference=party).latest("pk")
    return pdf_text(letter.pdf.location.read_bytes())


@pytest.fixture
def sold(street):
    """A sold to D after B joined and before C did."""
    load(connections=NEWCOMER)
    sell("2022-01-01")


@pytest.mark.parametrize(("day", "holder"), [("2022-07-01", "D"), ("2022-07-02", "A")])
def test_a_newcomer_reimburses_the_holder_of_its_day(street, day, holder):
    load(connections=NEWCOMER)
    sell(day)
    run("recompute")
    assert {each for each in pending() if each[2] < 0} == {
        ("A", "2021-01-01", -4000),
        ("B", "2022-07-01", -SHARE),
        (holder, "2022-07-01", -SHARE),
    }


def test_the_letters_name_the_buyer_and_say_why(sold, viewer):
    bill()
    assert "Droit de suite dû à Société D" in latest_letter("C")
    assert "R-A a changé de titulaire le 1er janvier 2022" in latest_letter("D")
    assert "La somme de 4 000,00 € vous sera versée" in latest_letter("A")
    charge = Charge.objects.get(party__reference="D")
    sources = viewer.get(charge.get_absolute_url()).context["sources"]
    assert ConnectionChange.objects.get() in [fact for fact, *_rest in sources]


def test_a_sale_that_is_recorded_late_moves_only_the_later_rights(street):
    load(connections=NEWCOMER)
    bill()
    sell("2022-01-01")
    run("recompute")
    assert pending() == [("A", "2022-07-01", SHARE), ("D", "2022-07-01", -SHARE)]
    run("issue")
    assert "Changement de titulaire R-A, 01/01/2022 (ajout)" in latest_letter("A")


def test_the_buyer_waits_for_what_the_seller_was_paid_by_mistake(street):
    bill()
    pay("B", 4000)
    pay("A", -4000)
    sell("2020-06-01")
    bill()
    assert to_pay_out(party__reference="D") == 0
    pay("A", 4000)
    assert to_pay_out(party__reference="D") == 4000
    run("audit")


def test_the_tree_the_quote_and_both_parties_pages_follow(sold, viewer):
    users = read_users(viewer)
    assert (users["A"], users["D"]) == ((0, 0, 4000, 0), (0, 0, SHARE, 0))
    extension = Extension.objects.get()
    tree = page_text(viewer.get(extension.get_absolute_url()))
    assert "Société A X · 01/01/2020 Holder until 31/12/2021 €10,000.00" in tree
    assert "Société D X · 01/01/2020 Holder from 01/01/2022 €833.33" in tree

    asked = {"extension": extension.pk, "category": "domestic"}
    for day, holder in (("31/12/2021", "A"), ("01/01/2022", "D")):
        page = viewer.get("/extensions/connection/quote/", asked | {"connected_on": day})
        assert page.context["quote"].lines[0].beneficiary.party.reference == holder

    sell("2023-01-01", "B")
    for party, words in (
        ("A", "R-A Holder until 31/12/2021"),
        ("D", "R-A Holder from 01/01/2022 to 31/12/2022"),
        ("B", "R-A Holder from 01/01/2023"),
    ):
        assert words in page_text(viewer.get(Party.objects.get(reference=party).get_absolute_url()))
    for name in ("Société A", "Société D"):
        found = viewer.get("/extensions/connection/", {"q": name}).context["cl"].result_list
        assert [each.reference for each in found].count("R-A") == 1


def test_a_sale_in_a_billed_tree_waits_for_a_manager(street, clerk, manager):
    bill()
    sale = {
        "subject": Connection.objects.get(reference="R-A").pk,
        "changed_on": "01/06/2020",
        "party": Party.objects.get(reference="D").pk,
    }
    clerk.post("/extensions/connectionchange/add/", sale)
    work()
    assert pending() == []
    press(manager, EditRequest.objects.get(), "approve", _confirmed="")
    work()
    assert pending() == [("A", "2021-01-01", 4000), ("D", "2021-01-01", -4000)]


def test_deleting_a_connection_is_no_way_to_remove_its_sale(sold, clerk):
    bill()
    clerk.post(f"{Connection.objects.get(reference='R-A').get_absolute_url()}delete/", {"post": 1})
    assert (ConnectionChange.objects.count(), EditRequest.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("reference,changed_on,party\nR-B,2020-12-31,D", "cannot change before"),
        ("reference,changed_on,power_kva\nR-B,2022-01-01,12", "cannot change"),
    ],
)
def test_only_the_party_changes_and_only_once_connected(street, rows, cause):
    assert cause in refusal(connections=rows)
