from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Document, Party
from quotepart.payments.models import Payment
from tests.facturx_checks import failed_rules, values, xml_of
from tests.payments.support import IBAN_A, IBAN_B, invoice, left, on, statement
from tests.support import annex_rows, attempt, bill, by_kind, load, pdf_text, pending, refusal, run

MANDATE = f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01"


def debit(days):
    return f"party,starts_on,method,days\nA,2025-01-01,debit,{days}"


@pytest.mark.parametrize(
    ("days", "payable_on", "adjustment"),
    [("", "2025-04-02", []), (15, "2025-03-18", [-15]), (45, "2025-04-17", [20])],
)
def test_a_debits_delay_sets_the_day_and_the_price(bank, days, payable_on, adjustment):
    load(mandates=MANDATE, payment_terms=debit(days), euribor="month,rate_percent\n2024-12,3.8")
    document = invoice("2025-03-03", net=10_000)
    assert str(document.payable_on) == payable_on
    assert [line.amount for line in document.lines.all()] == [10_000, *adjustment]
    assert document.tax.amount == document.net.amount / 5
    assert sum(D(row["amount"]) for row in annex_rows(document)) == document.net.amount
    assert "seront prélevés" in pdf_text(document.pdf.location.read_bytes())
    assert failed_rules(xml := xml_of(document)) == []
    assert values(xml, "DirectDebitMandateID") == ["RUM-1"]
    bill()
    assert Document.objects.count() == 1
    run("audit")


def test_a_correction_gives_back_the_discount_and_lateness_loses_it(bank):
    load(
        mandates=MANDATE,
        payment_terms=debit(15),
        euribor="month,rate_percent\n2024-12,3.8\n2025-03,0",
        late_terms="valid_from,legal_percent,multiple,minimum,recovery_fee\n2025-01-01,36.5,1,0,0",
    )
    document = invoice("2025-03-03", net=10_000)
    statement(f"2025-03-28,{document.total.amount},{document}")
    with on("2025-04-01"):
        run("recompute")
    assert pending() == [("A", "2025-04-01", 120)], "ten days on 12,000, and not on 11,982"
    invoice("2025-04-02", net=6000, reference="S0")
    assert by_kind()["discount"] == -9


def test_a_debit_waits_for_its_mandate_and_its_euribor(bank):
    load(payment_terms=debit(20))
    with pytest.raises(AssertionError, match=r"no mandate in force.*Euribor of 12/2024"):
        invoice("2025-03-03")
    assert not Document.objects.exists()


def test_invoices_come_back_to_the_customer_after_two_incidents(bank):
    load(payment_terms="party,starts_on,addressee\nA,2025-01-01,B")
    first, second = invoice("2025-01-06"), invoice("2025-02-06")
    text = pdf_text(second.pdf.location.read_bytes())
    assert "Société B 3 rue Basse" in text
    assert "au nom de Société A" in text
    statement(f"2025-03-01,2400,{first} {second}")
    assert "addressee" not in invoice("2025-03-06").terms
    statement("2025-03-10,1200,FA-2025-000003")
    assert "six clean months" in refusal(payment_terms="party,starts_on,addressee\nA,2025-08-01,C")
    load(payment_terms="party,starts_on,addressee\nA,2025-09-02,C")
    assert invoice("2025-09-06").terms["addressee"]["reference"] == "C"


def test_a_delegate_is_debited_and_keeps_the_invoices_until_the_issuer_objects(bank):
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-B,B,{IBAN_B},2025-01-01",
        payment_terms="party,starts_on,method,addressee,capacity\nA,2025-01-01,debit,B,delegate",
    )
    invoice("2025-01-06"), invoice("2025-01-07")
    third = invoice("2025-03-06")
    assert (third.terms["debit"]["mandate"], third.terms["is_delegate"]) == ("RUM-B", True)


def test_the_minimum_applies_once_and_a_late_record_or_a_waiver_corrects_it(office, manager):
    load(late_terms="valid_from,legal_percent\n2025-01-01,4")
    document = invoice("2025-03-03")
    with on("2025-06-01"):
        bill()
    assert (by_kind()["interest"], by_kind()["recovery_fee"]) == (D("36.74"), 40)
    penalties = Document.objects.latest("pk")
    manager.post("/payments/waiver/add/", {"document": document.pk, "reason": "Geste commercial"})
    with on("2025-06-02"):
        bill()
    assert (by_kind(), left(penalties)) == ({"service": 1000}, 0)
    document.waiver.delete()
    statement(f"2025-03-18,1200,{document}")
    assert attempt("recompute").ok
    assert pending() == [], "it was paid on its day after all"


@pytest.mark.parametrize(("amount", "quotes_it"), [("1200", False), ("500", True)])
def test_a_delegates_payment_settles_its_customers_invoice(office, clerk, amount, quotes_it):
    load(payment_terms="party,starts_on,addressee,capacity\nA,2025-01-01,B,delegate")
    document = invoice("2025-03-06")
    form = {
        "party": Party.objects.get(reference="B").pk,
        "paid_on": "10/03/2025",
        "currency": "EUR",
    }
    clerk.post(
        "/payments/payment/add/", form | {"amount": amount, "label": str(document) * quotes_it}
    )
    assert left(document) == 1200 - int(amount)
    run("audit")


def test_a_delegates_other_payment_is_offered_its_customers_invoices(office, clerk):
    load(payment_terms="party,starts_on,addressee,capacity\nA,2025-01-01,B,delegate")
    document, other = invoice("2025-03-06"), invoice("2025-03-06", party="C")
    load(payments="paid_on,amount,party\n2025-03-10,70,B")
    payment = Payment.objects.get()
    url = clerk.get("/search/", {"q": str(payment)}).url
    assert [each.document for each, _amount in clerk.get(url).context["candidates"]] == [document]
    for chosen in (other, document):
        clerk.post(f"{url}match/", {"document": chosen.pk, f"amount-{chosen.pk}": "70"})
    assert left(document, other) == [1130, 1200]
    run("audit")
