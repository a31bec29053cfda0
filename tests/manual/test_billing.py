"""Manual charges on invoices: grouping, terms, taxes and corrections."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from quotepart.billing.documents.mistaxed import find_mistaxed_documents
from quotepart.billing.models import Document, Issuer
from quotepart.contracts.gas import models as gas
from quotepart.contracts.hta import models as hta
from quotepart.contracts.hta.lifecycle.arrears import describe_threatened_measure
from quotepart.manual.models import ManualCharge
from tests.billing.territories.support import draft, open_office, printed, remarks, taxes_of
from tests.contracts.hta.conftest import TARIFFS
from tests.facturx_checks import failed_rules, xml_of
from tests.manual.support import as_file, enter, fee, issue_all, lines_of
from tests.payments.support import on
from tests.support import (
    issue_in_browser,
    load,
    page_text,
    pending,
    refusal,
    rolled_back,
    run,
    work,
)


def test_the_billing_run_of_any_office_issues_one_valid_invoice(office, sign_in):
    administrator = sign_in("administrator")
    administrator.post("/core/preferences/add/", {"activities": ["gas"]})
    enter(
        {"amount": 135, "quantity": 3},
        {"reference": "F2", "quantity": 3, "vat_percent": 10, "account": 704},
        {"reference": "F3", "amount": -20, "is_untaxed": "yes", "label": "<b>Indemnité</b>"},
        {"reference": "F4", "due_on": "2199-01-01"},
    )
    run("recompute")
    assert "Manual charges" in page_text(administrator.get("/"))
    issue_in_browser(administrator)
    work()
    invoice = Document.objects.get()
    assert lines_of(invoice) == [(135, 20, "706"), (100, 10, "704"), (-20, None, "706")]
    assert (invoice.total.amount, failed_rules(xml_of(invoice))) == (252, [])
    text = printed(invoice)
    assert "Référence F1 : 3 × 45,00 € = 135,00 €." in text
    assert "1 100,00 € 10 % 100,00 € Référence F2 : 100,00 € pour une quantité de 3." in text
    assert "<b>Indemnité</b>" in text
    listed = page_text(administrator.get("/manual/manualcharge/"))
    assert (listed.count(invoice.number), listed.count("To issue")) == (3, 1)
    run("audit")


def test_each_contract_and_currency_has_its_invoice_and_terms(office, clerk, viewer):
    with on("2025-02-03"):
        load(
            hta_tariffs=TARIFFS,
            hta_contracts="reference,party,point,starts_on,tariff,powers_kw,payment_days\n"
            "H,A,P,2026-01-01,five,400/400/400/400/400,20",
            gas_contracts="reference,party,tariff,starts_on\nG,A,3,2026-01-01\nH,B,3,2026-01-01",
            payment_terms="party,contract,starts_on,addressee\nA,G,2025-01-01,D",
        )
        enter(
            {},
            {"reference": "F2", "currency": "CHF", "vat_percent": "8.1"},
            {"reference": "F3", "contract": "H", "label": "Travaux"},
            {"reference": "F4", "contract": "H", "label": "Dépose"},
            {"reference": "F5", "contract": "G", "label": "Relevé"},
        )
        issued = {
            (it.contract, it.currency): (it.net.amount, it.payable_on, it.terms.get("addressee"))
            for it in issue_all()
        }
    usual = issued["", "EUR"][1]
    assert issued.pop(("G", "EUR"))[2]["reference"] == "D"
    assert issued == {
        ("", "EUR"): (100, usual, None),
        ("", "CHF"): (100, usual, None),
        ("H", "EUR"): (200, date(2025, 2, 24), None),
    }
    assert usual != date(2025, 2, 24)

    party = fee().party
    pages = {
        "hta": hta.Contract.objects.get().get_absolute_url(),
        "gas": gas.Contract.objects.get(reference="G").get_absolute_url(),
        "namesake": gas.Contract.objects.get(reference="H").get_absolute_url(),
    }
    texts = {name: page_text(viewer.get(url)) for name, url in pages.items()}
    assert [name for name, text in texts.items() if "Travaux" in text] == ["hta"]
    assert [name for name, text in texts.items() if "F5 Relevé" in text] == ["gas"]
    for url, query in (
        (pages["hta"], "&amp;contract=H"),
        (pages["gas"], "&amp;contract=G"),
        (party.get_absolute_url(), ""),
    ):
        button = f'/manual/manualcharge/add/?party={party.pk}{query}"'
        assert (button in clerk.get(url).text, button in viewer.get(url).text) == (True, False)
    assert "F3" in page_text(viewer.get("/manual/manualcharge/", {"contract": "H"}))


def test_a_correction_keeps_its_taxes_and_a_new_rate_is_billed_again(office):
    enter({"vat_percent": 10}, {"reference": "F2", "party": "B", "account": 704})
    first, other = issue_all()
    load(tax_settings="kind,valid_from,vat_percent\n,2025-01-01,5.5")
    assert [each.document for each in find_mistaxed_documents()] == [other]

    enter({"vat_percent": 10, "amount": 80}, {"reference": "F2", "party": "B", "amount": 90})
    credit, other_credit = issue_all()
    assert lines_of(credit) == [(-20, 10, "706")]
    assert lines_of(other_credit) == [(-10, 20, "704")]
    cause = credit.lines.get().cause
    assert ("F1" in cause, "F2" in cause) == (True, False)

    enter({"vat_percent": 20, "amount": 80, "account": 708})
    (again,) = issue_all()
    assert sorted(lines_of(again)) == [(-80, 10, "706"), (80, 20, "708")]
    assert again.total.amount == 8
    fee().delete()
    (last,) = issue_all()
    assert sum(it.total.amount for it in (first, credit, again, last)) == 0


def test_a_foreign_business_keeps_its_treatment(office):
    load(
        parties="reference,name,address,postcode,city,country,vat_number,email\n"
        "E,Gaz SA,1 rue Neuve,1000,Bruxelles,BE,BE0400000284,e@example.org",
        foreign_treatments="party,treatment\nE,reverse_charge",
    )
    enter({"party": "E", "vat_percent": 10, "account": 704})
    (invoice,) = issue_all()
    assert lines_of(invoice) == [(100, None, "704")]
    assert invoice.lines.get().taxes[0].exemption == "reverse_charge"


def test_quebec_has_both_taxes_or_none(db):
    open_office("QC")
    assert "several taxes (TPS, TVQ)" in refusal(manual_charges=as_file({"vat_percent": 5}))
    enter({}, {"reference": "F2", "is_untaxed": "yes"})
    found = draft("2025-01-31").document
    assert [row[::2] for row in taxes_of(found)][:2] == [("TPS", "5"), ("TVQ", "9.98")]
    assert (found.currency, found.total.amount) == ("CAD", Decimal("214.98"))


def test_a_rate_is_held_back_once_there_are_several_taxes(office):
    enter({"vat_percent": 10, "currency": "CHF"})
    assert remarks(draft()) == ""
    load(
        tax_settings="currency,valid_from,tax_name,vat_percent\nCHF,2025-01-01,A,5\nCHF,2025-01-01,B,2"
    )
    assert "several taxes (A, B)" in str(draft().problems[0].message)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"amount": 0}, "cannot be zero"),
        ({"amount": "10.0050", "currency": "XOF"}, "Too many decimals"),
        ({"amount": -(10**10)}, "must be less than"),
        ({"quantity": 0}, "more than zero"),
        ({"vat_percent": 17}, "do not accept TVA at 17 %"),
        ({"vat_percent": 10, "is_untaxed": "yes"}, "has no rate"),
        ({"account": "ventes"}, "starts with 3 digits"),
        ({"account": "411000"}, "keeps the accounts"),
        ({"contract": "G"}, "has no contract G"),
        ({"due_on": "2024-12-31"}, "due before 01/01/2025"),
    ],
)
def test_a_wrong_row_is_refused(office, row, cause):
    Issuer.objects.update(bills_from="2025-01-01")
    assert cause in refusal(manual_charges=as_file({"reference": "F0"}, row))
    assert not ManualCharge.objects.exists()


EDITS = st.fixed_dictionaries(
    {
        "reference": st.sampled_from(["F1", "F2"]),
        "party": st.sampled_from("AB"),
        "amount": st.sampled_from([-30, 45, 100]),
        "due_on": st.sampled_from(["2025-01-15", "2025-03-01"]),
        "vat_percent": st.sampled_from(["", 10]),
        "contract": st.sampled_from(["", "G"]),
    }
)


def test_the_ledger_follows_any_edits(office):
    load(gas_contracts="reference,party,tariff,starts_on\nGA,A,3,2190-01-01\nGB,B,3,2190-01-01")

    @settings(max_examples=6, phases=[Phase.generate])
    @given(st.lists(st.tuples(EDITS, st.booleans()), min_size=3, max_size=4))
    def check(steps):
        with rolled_back():
            for row, is_issued in steps:
                enter(row | {"contract": row["contract"] and f"G{row['party']}"})
                issue_all() if is_issued else run("recompute")
            followed = pending()
            run("recompute", "--full")
            assert pending() == followed
            for fact in ManualCharge.objects.all():
                own = fact.select_charges()
                current = own.filter(key=fact.key, party=fact.party, subject=fact.contract)
                sums = [sum(each.amount for each in charges) for charges in (own, current)]
                assert sums == [fact.amount.amount] * 2

    check()


def test_a_manual_invoice_does_not_hide_what_a_formal_notice_threatens(office):
    with on("2025-01-20"):
        load(
            hta_tariffs=TARIFFS,
            hta_contracts="reference,party,point,starts_on,tariff,powers_kw\n"
            "H,A,P,2025-01-01,five,400/400/400/400/400",
        )
        enter({"contract": "H"})
        balances = {it.layout == "manual": it.balance for it in issue_all()}
        measure = describe_threatened_measure([balances[True], balances[False]], date(2025, 3, 1))
    assert "pourra être suspendu" in measure["text"]
