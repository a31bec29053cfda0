"""Recording works with their funders, and newcomers of one day."""

from decimal import Decimal

import pytest

from quotepart.billing.models import Document, Notice, Party
from quotepart.extensions.models import Connection, Extension
from tests.support import bill, form_errors, load, page_text, pdf_text, pending, refusal, run, work

ADD = "/extensions/extension/add/"
CONNECTIONS = "reference,party,extension,connected_on,category,offset_m,funds_extension\n"
REINFORCEMENT = """
    reference,length_m,cost,currency,completed_on,reinforces,reinforces_from_m
    W,60,6000,EUR,2022-01-01,X,20
"""


@pytest.fixture
def works(street):
    return {
        "reference": "Y",
        "length_m": "50",
        "cost": "3000",
        "currency": "EUR",
        "completed_on": "01/01/2022",
        "funder_reference": "R-001",
    }


@pytest.fixture
def branch(works):
    return works | {
        "parent": Extension.objects.get().pk,
        "funder_party": Party.objects.get(reference="C").pk,
        "funder_category": "domestic",
    }


def test_one_form_records_an_extension_with_its_funder_and_proposes_references(branch, clerk):
    def proposed():
        form = clerk.get(ADD).context["adminform"].form
        return form["reference"].value(), form["funder_reference"].value()

    assert proposed() == ("EXT-001", "R-001")
    clerk.post(ADD, branch | {"reference": "EXT-001"})
    assert proposed() == ("EXT-002", "R-002")

    funder = Connection.objects.get(extension__reference="EXT-001")
    assert (funder.funds_extension, funder.history.get().history_user) == (True, clerk.user)
    work()
    assert pending().count(("C", "2022-01-01", 1000)) == 2  # 10,000 × 1/6 × 36/60 to A and to B


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"funder_party": ""}, "funder_party", "The funder needs this"),
        ({"funder_reference": "R-B"}, "funder_reference", "exists already"),
        ({"funder_category": "professional"}, "funder_power_kva", "needs a power"),
        ({"funder_connected_on": "31/12/2021"}, "funder_connected_on", "before Y was completed"),
        ({"funder_standalone_cost": "5000.005"}, "funder_standalone_cost", "too many decimals"),
        ({"parent_offset_m": "101"}, "parent_offset_m", "past the end of X"),
    ],
)
def test_a_mistake_in_either_half_saves_nothing(branch, clerk, values, field, cause):
    assert cause in form_errors(clerk.post(ADD, branch | values))[field]
    assert (Extension.objects.count(), Connection.objects.count()) == (1, 2)


def test_the_funder_may_be_recorded_later(works, clerk):
    clerk.post(ADD, works)
    assert not Extension.objects.get(reference="Y").connections.exists()


def test_a_funder_who_comes_before_billed_newcomers_asks_first(branch, clerk):
    bill()
    early = branch | {"completed_on": "01/06/2020", "_version": ""}
    assert "This change affects what was issued" in page_text(clerk.post(ADD, early))
    assert (Extension.objects.count(), Connection.objects.count()) == (1, 2)
    clerk.post(ADD, early | {"_confirmed": ""})
    assert (Extension.objects.count(), Connection.objects.count()) == (2, 3)


def test_a_quote_with_its_own_extension_fills_in_the_form(branch, clerk):
    asked = {"extension": branch["parent"], "connected_on": "01/01/2022", "category": "domestic"}
    quote = clerk.get("/extensions/connection/quote/", asked | {"own_extension_cost": "3000"})
    page = clerk.get(f"{ADD}?{quote.context['form'].build_extension_query()}")
    filled = {field.name: field.value() for field in page.context["adminform"].form}
    assert [filled[name] for name in ("parent", "cost", "funder_category")] == [
        str(branch["parent"]),
        "3000",
        "domestic",
    ]


def test_joint_funders_share_the_works_and_the_next_newcomers_payment(street, viewer):
    load(connections=f"{CONNECTIONS}R-C,C,X,2020-01-01,domestic,,yes")
    run("recompute")
    share = Decimal("1333.33")  # 10,000 × 1/6 × 48/60
    assert [(party, amount) for party, _day, amount in pending()] == [
        ("A", -share),
        ("B", share),
        ("B", share),
        ("C", -share),
    ]
    tree = page_text(viewer.get(Extension.objects.get().get_absolute_url()))
    assert "Société A X · 01/01/2020 €5,000.00" in tree
    assert "Société C X · 01/01/2020 €5,000.00" in tree


def test_a_reinforcement_is_imported_billed_explained_and_drawn(street, viewer):
    load(
        extensions=REINFORCEMENT,
        connections=f"{CONNECTIONS}R-C,C,W,2022-01-01,domestic,,yes\n"
        "R-D,D,X,2023-01-01,domestic,50,no",
    )
    bill()
    letter = pdf_text(Document.objects.get(party__reference="D").pdf.location.read_bytes())
    # 10,000 × 50/100 × 1/12 × 24/60 to each of three, and 6,000 × 30/60 × 1/2 × 48/60 to C.
    assert "régler 1 700,01 €" in letter
    assert "Droit de suite dû à Société C (renforcement W)" in letter
    assert "Renforcement de l’extension X, de 20 m à 80 m" in letter
    tree = viewer.get(Extension.objects.get(reference="X").get_absolute_url())
    assert "W · reinforcement · 60 m" in page_text(tree)


def test_a_connected_customer_funds_a_reinforcement_and_nothing_billed_moves(works, clerk):
    bill()
    reinforced, funder = Extension.objects.get(), Connection.objects.get(reference="R-B")
    url = f"{ADD}?reinforces={reinforced.pk}"
    form = works | {"reinforces": reinforced.pk, "connected_funder": funder.pk}
    both = form | {"funder_party": funder.party_id}
    assert "not both" in form_errors(clerk.post(url, both))["connected_funder"]
    load(connections=f"{CONNECTIONS}R-D,D,X,2026-01-01,domestic,10,no")
    near = {"connected_funder": Connection.objects.get(reference="R-D").pk, "reinforces_from_m": 10}
    assert "uses none of the" in form_errors(clerk.post(url, form | near))["connected_funder"]

    assert "Reinforcement Y" in page_text(clerk.post(url, form, follow=True))
    load(connections=f"{CONNECTIONS}R-C,C,X,2025-01-01,domestic,,no")
    run("recompute")
    assert [each for each in pending() if each[1] < "2026"] == [
        ("B", "2025-01-01", -600),
        ("C", "2025-01-01", 600),
    ]


def test_a_reinforcement_cannot_leave_its_funders_tree(street):
    load(extensions=REINFORCEMENT, connections="reference,funded_reinforcement\nR-B,W")
    load(extensions="reference,length_m,cost,currency,completed_on\nZ,100,1,EUR,2020-01-01")
    assert "R-B cannot fund W" in refusal(extensions="reference,reinforces\nW,Z")


def test_a_quote_holds_only_until_a_planned_reinforcement(street, viewer):
    load(extensions=REINFORCEMENT.replace("2022-01-01", "2022-01-15"))
    asked = {"extension": Extension.objects.get(reference="X").pk, "category": "domestic"}
    page = viewer.get("/extensions/connection/quote/", asked | {"connected_on": "05/01/2022"})
    assert str(page.context["quote"].holds_until) == "2022-01-14"


def test_two_newcomers_of_one_day_give_a_warning_until_they_are_ranked(office):
    load(
        extensions="reference,length_m,cost,currency,completed_on\nX,200,1200000,XOF,2024-01-10",
        connections=f"{CONNECTIONS}X0,A,X,2024-01-10,domestic,,yes\n"
        "X1,B,X,2024-02-01,domestic,200,no\nX2,C,X,2024-02-01,domestic,100,no",
    )
    warning = " ".join(run("recompute").err.split())
    assert "X1 and X2 join X on the same day, 01/02/2024" in warning
    assert "X0 (+F CFA 200,000) and X1 (-F CFA 200,000)." in warning
    assert ("B", "2024-02-01", 600_000) in pending()

    load(connections="reference,rank_in_day\nX2,1")
    run("recompute")
    assert not Notice.objects.exists()
    assert ("C", "2024-02-01", 300_000) in pending()
