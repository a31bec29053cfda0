from decimal import Decimal

import pytest

from quotepart.billing.models import Charge, Document, Party
from quotepart.core.models import EditRequest
from quotepart.extensions.models import Connection, Extension
from tests.support import (
    attempt,
    bill,
    form_errors,
    load,
    page_text,
    pdf_text,
    pending,
    plain,
    press,
    run,
    work,
)

ADD = "/extensions/connection/add/"
QUOTE = "/extensions/connection/quote/"


@pytest.fixture
def newcomer(street):
    return {
        "reference": "R-C",
        "party": Party.objects.get(reference="C").pk,
        "extension": Extension.objects.get().pk,
        "connected_on": "01/07/2022",
        "category": "domestic",
    }


def letters_to(reference):
    documents = Document.objects.filter(party__reference=reference).order_by("pk")
    return [pdf_text(document.pdf.location.read_bytes()) for document in documents]


def test_a_new_connection_is_computed_in_the_background(newcomer, clerk):
    response = clerk.post(ADD, newcomer | {"offset_m": "60"}, follow=True)
    assert "being recomputed" in page_text(response)
    assert "every 1s" in response.text
    work()

    response = clerk.get(Extension.objects.get().get_absolute_url())
    text = page_text(response)
    assert "every 1s" not in response.text
    assert (
        "R-A · Société A X · 01/01/2020 €10,000.00 €4,500.00 €0.00 €4,500.00 left €5,500.00" in text
    )
    assert "10 000,00 € × 60/100 × 1/(2 × 3) × (60 − 30)/60 = 500,00 €" in text
    assert "01/01/2025" in text


def test_numbers_are_typed_the_french_way(newcomer, sign_in):
    typed = {"offset_m": "12,5", "standalone_cost": "1 200,50 €"}
    clerk = sign_in("clerk", "fr")
    clerk.post(ADD, newcomer | typed)
    saved = Connection.objects.get(reference="R-C")
    assert (saved.offset_m, saved.standalone_cost) == (Decimal("12.5"), Decimal("1200.5"))
    assert 'value="1200,5"' in clerk.get(f"{saved.get_absolute_url()}change/").text


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"offset_m": "101"}, "offset_m", "past the end of X, which is 100 m long"),
        ({"offset_m": "-1"}, "offset_m", "negative"),
        ({"rank_in_day": "0"}, "rank_in_day", "greater than or equal to 1"),
        ({"category": "professional"}, "power_kva", "needs a power"),
        ({"connected_on": "31/12/2019"}, "connected_on", "before X was completed"),
        ({"connected_on": "01/01/9999"}, "connected_on", "not between"),
        ({"standalone_cost": "1000.005"}, "standalone_cost", "too many decimals"),
        ({"extension": ""}, "extension", "required"),
    ],
)
def test_a_bad_connection_is_refused(newcomer, clerk, values, field, cause):
    assert cause in form_errors(clerk.post(ADD, newcomer | values))[field]


def test_an_edit_that_breaks_the_tree_is_refused(street, clerk):
    load(extensions="reference,length_m,cost,currency,completed_on,parent\nY,5,5,EUR,2020-01-01,X")
    child, root = Extension.objects.order_by("-reference")
    form = {
        "reference": "X",
        "length_m": 100,
        "cost": 10,
        "currency": "EUR",
        "completed_on": "2020-01-01",
    }
    for values, cause in (
        ({"parent": child.pk}, "cycle"),
        ({"currency": "XOF"}, "must have the currency"),
        ({"excluded_cost": "11"}, "more than the cost"),
        ({"completed_on": "2020-06-01"}, "R-A is connected before"),
        ({"parent_offset_m": "5"}, "needs a parent"),
        ({"reinforces_from_m": "5"}, "needs a reinforced extension"),
        ({"reinforces": child.pk}, "cycle"),
        ({"reinforces": root.pk}, "cycle"),
        ({"reinforces": child.pk, "parent": child.pk}, "has no parent"),
    ):
        errors = form_errors(clerk.post(f"{root.get_absolute_url()}change/", form | values))
        assert cause in " ".join(errors.values())


def test_an_extension_without_funder_gives_a_warning(street, viewer):
    load(connections="reference,funds_extension\nR-A,no")
    assert "X has no funder" in run("recompute").err
    assert pending() == []
    assert "X has no funder" in page_text(viewer.get(Extension.objects.get().get_absolute_url()))


def test_impossible_facts_that_got_past_the_forms_are_a_problem(street, viewer):
    bill()
    Connection.objects.update(offset_m=101)
    assert "past the end of X" in attempt("recompute").err
    assert pending() == []
    assert "past the end of X" in page_text(viewer.get(Extension.objects.get().get_absolute_url()))


def test_the_letters(street):
    bill()
    (to_payer,), (to_beneficiary,) = letters_to("B"), letters_to("A")
    for words in (
        "Société B 3 rue Basse 79000 NIORT",
        "régler 4 000,00 € au plus tard le",
        "par virement sur le compte FR76 3000",
        "Droit de suite dû à Société A",
        "§ 3.2",
        "Page 2 sur 2",
    ):
        assert words in to_payer
    assert "La somme de 4 000,00 € vous sera versée" in to_beneficiary
    assert "Droit de suite dû par Société B" in to_beneficiary


def test_a_forgotten_connection_gives_a_letter_that_names_what_it_corrects(newcomer, clerk):
    bill()
    first = Document.objects.get(party__reference="B")
    clerk.post(ADD, newcomer | {"connected_on": "01/07/2020", "offset_m": "30"})
    work()
    # A later, unrelated fact is no cause of this correction.
    later = newcomer | {"reference": "R-D", "connected_on": "01/07/2030"}
    assert clerk.post(ADD, later).status_code == 302
    work()
    run("issue")
    correction = letters_to("B")[1]
    assert f"rectifie notre décompte {first.number}" in correction
    assert "4 000,00 € 1 333,33 € −2 666,67 €" in correction
    assert (
        "Raccordement R-C (ajout). Puissance des usagers antérieurs (S) : 12 kVA au lieu de 6"
        in correction
    )
    assert "Corrected by" in page_text(clerk.get(first.get_absolute_url()))


def test_deleting_an_issued_connection_and_its_extension_reverses_it(street, clerk, manager):
    bill()
    for fact in Connection.objects.all():
        clerk.post(f"{fact.get_absolute_url()}delete/", {"post": "yes"})
    assert Connection.objects.count() == 2
    for request in EditRequest.objects.all():
        press(manager, request, "approve", _confirmed="")
    clerk.post(f"{Extension.objects.get().get_absolute_url()}delete/", {"post": "yes"})
    work()
    assert pending() == [("A", "2021-01-01", 4000), ("B", "2021-01-01", -4000)]
    run("issue")
    assert "Raccordement R-B (suppression)" in letters_to("B")[1]


def test_renaming_or_grafting_a_tree_corrects_nothing_that_is_still_right(street):
    bill()
    connection = Connection.objects.get(reference="R-B")
    connection.reference = "R-Z"
    connection.save()
    load(
        parties="reference,name\nA,New name",
        extensions="""
            reference,length_m,cost,currency,completed_on,parent
            OLD,50,100,EUR,2000-01-01,
            X,100,10000,EUR,2020-01-01,OLD
        """,
    )
    run("recompute")
    assert pending() == []


def test_a_pending_charge_follows_a_partys_new_name(street):
    run("recompute")
    load(parties="reference,name\nA,New name")
    run("issue")
    assert "dû à New name" in letters_to("B")[0]


def test_a_party_with_two_connections_pays_itself(street):
    load(connections="reference,party\nR-B,A")
    bill()
    assert sorted(Document.objects.values_list("total", flat=True)) == [-4000, 4000]


def test_the_domestic_power_goes_by_the_extensions_completion(street):
    load(
        connections="reference,category,power_kva\nR-A,professional,36",
        domestic_powers="valid_from,power_kva\n2019-01-01,12\n2020-06-01,3",
    )
    run("recompute")
    assert pending()[1] == ("B", "2021-01-01", 2000)  # 10,000 × 12/48 × 48/60


def test_a_quote_stores_nothing_and_matches_the_real_connection(newcomer, viewer, clerk):
    asked = newcomer | {"standalone_cost": "1500", "name": "Mairie"}
    assert "Total €1,500.00" in page_text(viewer.get(QUOTE, asked))
    text = pdf_text(viewer.get(f"{QUOTE}pdf/", asked).content)
    assert "Total hors taxes 1 500,00 €" in text
    assert "et le 31 juillet 2022" in text
    assert (Connection.objects.count(), Charge.objects.count()) == (2, 0)

    clerk.post(ADD, asked)
    work()
    charges = Charge.objects.filter(party__reference="C")
    assert [charge.amount for charge in charges] == [750, 750]
    assert "Le total de 1 666,66 € est donc ramené à 1 500,00 €" in plain(charges[0].explanation)


@pytest.mark.parametrize(
    ("values", "answer"),
    [
        ({"standalone_cost": "1500", "own_extension_cost": "1400"}, "Total €100.00"),
        ({"connected_on": "01/01/2025"}, "its five years are over"),
        ({"offset_m": "500"}, "This connection is past the end of X"),
        ({"own_extension_cost": "-5"}, "cannot be negative"),
    ],
)
def test_quotes(newcomer, viewer, values, answer):
    assert answer in page_text(viewer.get(QUOTE, newcomer | values))


def test_the_quote_the_tree_and_the_ledger_leave_out_whoever_paid_nothing(newcomer, clerk):
    clerk.post(ADD, newcomer)
    bill()
    load(connections="reference,standalone_cost\nR-B,0")
    run("recompute")
    # C now owes 10,000 × 1/2 × 30/60 to A alone, instead of 833.33 to each of A and B.
    owed = Charge.objects.filter(party__reference="C")
    assert sum(charge.amount for charge in owed) == 2500
    assert sum(charge.amount for charge in Charge.objects.filter(party__reference="B")) == 0

    tree = page_text(clerk.get(Extension.objects.get().get_absolute_url()))
    assert tree.count("Paid nothing for X, so is not reimbursed for it.") == 1
    quote = clerk.get(QUOTE, newcomer | {"connected_on": "01/01/2023"}).context["quote"]
    assert [line.beneficiary.reference for line in quote.lines] == ["R-A", "R-C"]
