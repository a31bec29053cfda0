import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone
from pypdf import PdfReader

from quotepart.billing.models import Document
from quotepart.core.calendars import Calendar
from quotepart.core.money import round_to_unit
from tests.facturx_checks import failed_rules, values, xml_of
from tests.support import annex_rows, attempt, bill, load, page_text, pdf_text, run, work

TAXES = "kind,currency,valid_from,vat_percent\n"


def latest():
    return Document.objects.first()


def check(document):
    xml = xml_of(document)
    assert failed_rules(xml) == []
    assert Decimal(*values(xml, "GrandTotalAmount")) == abs(document.total.amount)
    lines = zip(
        values(xml, "BilledQuantity"),
        values(xml, "NetPriceProductTradePrice/ChargeAmount"),
        values(xml, "SpecifiedTradeSettlementLineMonetarySummation/LineTotalAmount"),
        strict=True,
    )
    assert values(xml, "BilledQuantity")
    for quantity, price, amount in lines:
        assert round_to_unit(Decimal(quantity) * Decimal(price), "EUR") == Decimal(amount)
    assert sum(Decimal(row["amount"]) for row in annex_rows(document)) == document.net.amount
    return xml


def test_an_invoice_and_the_credit_note_that_corrects_it(invoiced):
    priced = {"quantity": Decimal(3), "unit_price": Decimal("5.392232")}
    invoiced.findings = [invoiced.owed("16.176696", **priced), invoiced.owed(-4, key="rebate")]
    bill()
    invoice = latest()
    assert (invoice.type, invoice.number[:3], invoice.total.amount) == (
        "invoice",
        "FA-",
        Decimal("14.62"),
    )
    assert values(check(invoice), "BilledQuantity") == ["3", "-1"]
    text = pdf_text(invoice.pdf.location.read_bytes())
    for words in (
        "SIREN 200000008",
        "au plus tard le",
        "FR76 3000",
        "40 €",
        "escompte",
        "TVA à 20 %",
    ):
        assert words in text
    metadata = PdfReader(invoice.pdf.location).xmp_metadata
    assert (metadata.pdfaid_part, metadata.pdfaid_conformance) == ("3", "B")

    invoiced.findings[0] = invoiced.owed("5.392232", **priced | {"quantity": Decimal(1)})
    bill()
    credit = latest()
    xml = check(credit)
    assert (credit.number[:3], values(xml, "ExchangedDocument/TypeCode")) == ("AV-", ["381"])
    assert values(xml, "InvoiceReferencedDocument/IssuerAssignedID") == [invoice.number]
    assert values(xml, "BilledQuantity") == ["2"]
    correction = f"Rectifie {invoice.number} : ancien montant 16,18 €, nouveau montant 5,40 €"
    assert correction in pdf_text(credit.pdf.location.read_bytes())


def test_a_credit_note_with_no_earlier_invoice_names_its_contract_and_period(invoiced):
    invoiced.findings = [invoiced.owed(-10)]
    bill()
    assert values(check(latest()), "ExchangedDocument/TypeCode") == ["262"]


@pytest.mark.parametrize(
    ("rates", "categories"),
    [(["", ""], {"O"}), (["20", ""], {"S", "E"}), (["5.5", "0"], {"S", "Z"})],
)
def test_vat_categories(invoiced, rates, categories):
    load(
        tax_settings=TAXES
        + f"test.fee,EUR,2019-01-01,{rates[0]}\ntest.fee,EUR,2021-01-01,{rates[1]}"
    )
    invoiced.findings = [invoiced.owed(10), invoiced.owed(7, due_on="2021-01-01")]
    bill()
    assert set(values(check(latest()), "CategoryCode")) == categories


@pytest.mark.parametrize(
    ("party", "address"),
    [
        ("reference,einvoice_address\nA,200000008_FIBRE", "200000008_FIBRE"),
        ("reference,is_individual,siren,vat_number\nA,yes,,", "a@example.org"),
        ("reference,country,siren,vat_number\nA,BE,,BE0403019261", "a@example.org"),
        ('reference,name\nA,"<b>&amp; ]]> Fils"', "200000008"),
    ],
)
def test_buyers(invoiced, party, address):
    load(parties=party)
    if "BE" in party:
        load(foreign_treatments="party,treatment\nA,local")
    invoiced.findings = [invoiced.owed(10)]
    bill()
    xml = check(latest())
    assert values(xml, "BuyerTradeParty/URIUniversalCommunication/URIID") == [address]
    assert values(xml, "BuyerTradeParty/Name") == [latest().party.name]


def test_the_validators_can_fail(invoiced):
    invoiced.findings = [invoiced.owed(10)]
    bill()
    broken = xml_of(latest()).replace(b">PMT<", b">AAI<").replace(b">12.00<", b">13.00<")
    failures = " ".join(failed_rules(broken))
    assert "BR-CO-15" in failures
    assert "BR-FR-05" in failures


def test_another_currency_has_no_xml(invoiced):
    invoiced.findings = [invoiced.owed(10, currency="CAD")]
    bill()
    assert (latest().tax.amount, dict(PdfReader(latest().pdf.location).attachments)) == (0, {})


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"parties": "reference,address\nA,"}, "“address” of Société A"),
        ({"parties": "reference,siren\nA,"}, "“SIREN” of Société A"),
        ({"issuer": "name,vat_number\nRégie,"}, "“VAT number” of Régie"),
    ],
)
def test_missing_legal_data_is_a_problem_that_names_the_field(invoiced, viewer, files, cause):
    load(**files)
    invoiced.findings = [invoiced.owed(10), invoiced.owed(10, party="B")]
    run("recompute")
    assert cause in page_text(viewer.get("/billing/document/drafts/"))
    assert cause in attempt("issue").err
    assert Document.objects.count() == (0 if "issuer" in files else 1)


def test_many_charges_make_few_lines_and_a_full_annex(invoiced):
    days = [date(2020, 1, 1) + timedelta(number) for number in range(1200)]
    invoiced.findings = [invoiced.owed(f"1.{day.day:06}", due_on=str(day)) for day in days]
    bill()
    invoice = latest()
    check(invoice)
    assert (invoice.lines.count(), len(PdfReader(invoice.pdf.location).pages)) == (4, 1)
    assert len([row for row in annex_rows(invoice) if row["kind"] == "test.fee"]) == 1200
    run("audit")


@pytest.mark.parametrize(
    ("issued", "country", "due"),
    [
        ("2026-01-02", "FR", "2026-01-17"),  # a Saturday stays
        ("2026-03-21", "FR", "2026-04-07"),  # Easter Sunday, then Easter Monday
        ("2026-07-06", "FR", "2026-07-21"),
        ("2026-07-06", "BE", "2026-07-22"),
    ],
)
def test_the_due_date_skips_sundays_and_holidays(issued, country, due):
    assert str(Calendar(country).due_date(date.fromisoformat(issued), 15)) == due


def test_a_run_goes_by_date_and_activity_and_shows_the_change(invoiced, street, manager):
    invoiced.findings = [invoiced.owed(100)]
    run("recompute", "--until", "2020-06-01")
    run("issue")
    ahead = timezone.localdate() + timedelta(10)
    invoiced.findings += [
        invoiced.owed(150, due_on="2020-08-01"),
        invoiced.owed(9, due_on=str(ahead)),
    ]
    run("recompute")

    page = "/billing/document/drafts/"
    text = page_text(manager.get(page, {"until": "01/01/2022", "activity": "test"}))
    assert "€180.00 +€60.00" in text
    assert "Settlement letter" not in text
    assert "Settlement letter" not in page_text(manager.get(page, {"until": "31/12/2020"}))

    assert "not computed up to that day" in page_text(manager.get(page, {"until": ahead}))
    manager.post(f"{page}compute/?until={ahead}")
    work()
    assert "€190.80" in page_text(manager.get(page, {"until": ahead}))
    assert "€190.80" not in page_text(manager.get(page))
    assert "62 days ahead at most" in page_text(manager.get(page, {"until": "2199-01-01"}))


def test_a_measured_quantity_keeps_its_unit_while_it_is_one(invoiced):
    def metered(kwh, price):
        measure = {"quantity": Decimal(kwh), "unit": "kWh", "unit_price": Decimal(price)}
        invoiced.findings = [invoiced.owed(kwh * Decimal(price), **measure)]
        bill("--full")
        code = re.search(r'unitCode="(\w+)"', check(latest()).decode())[1]
        return code, pdf_text(latest().pdf.location.read_bytes())

    for kwh, price, code, words in (
        (1200, "0.05", "KWH", "1 200 kWh 0,05 €"),
        (1300, "0.05", "KWH", "100 kWh 0,05 €"),
        (1300, "0.06", "C62", "Redevance 1 13,00 €"),
    ):
        found, text = metered(kwh, price)
        assert (found, words in text) == (code, True)
