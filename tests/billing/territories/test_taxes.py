"""Each territory's taxes, from the settings to the documents and the accounts."""

import re
from datetime import date

import pytest
from pypdf import PdfReader

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.freeze import freeze, thaw
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.documents.output.files import store_files
from quotepart.billing.models import Document, Issuer, Line, Party, TaxSetting
from quotepart.core.time_zones import in_office_time_zone
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.models import Balance
from quotepart.payments.payouts.available import find_payable_amount
from tests.billing.territories.support import draft, issue, open_office, printed, remarks, taxes_of
from tests.facturx_checks import failed_rules, values, xml_of
from tests.support import CASES, annex_rows, attempt, load, page_text, refusal, run

pytestmark = pytest.mark.django_db
SETTING = "kind,valid_from,vat_percent,tax_name"
BELGIAN = "reference,postcode,city,country,siren,vat_number\nA,1000,Bruxelles,BE,,BE0400000284"


def with_files(document):
    store_files(document)
    return Document.objects.get(pk=document.pk)


@pytest.mark.parametrize(
    ("code", "taxes", "wording"),
    [
        ("FR", [("TVA", "20", "20")], "SIREN 100 000 009 · TVA FR88100000009"),
        ("RE", [("TVA", "8.5", "8.5")], "TVA à 8,5 % sur 100,00 €"),
        ("GF", [("TVA", None, "0")], "TVA non applicable, article 294 du CGI."),
        ("BE", [("TVA", "21", "21")], "Régie · TVA BE0400000185"),
        ("QC", [("TPS", "5", "5"), ("TVQ", "9.975", "9.98")], "MONTRÉAL (Québec) H2X 1Y4"),
        ("CI", [("TVA", "18", "18")], "NCC 1234567A"),
    ],
)
def test_a_territory_gives_the_taxes_and_the_wording(code, taxes, wording):
    open_office(code)
    document = issue()
    assert taxes_of(document) == taxes
    assert wording in printed(document)
    assert ("trois fois le taux" in printed(document)) == (code in ("FR", "RE", "GF"))


def test_a_postcode_is_printed_in_capitals():
    open_office("QC")
    load(parties="reference,postcode\nA,g1r 4p5")
    assert "(Québec) G1R 4P5" in printed(issue())


def test_the_names_of_two_taxes_fit_on_one_line():
    open_office("QC")
    text = PdfReader(with_files(issue()).pdf.location).pages[0].extract_text()
    assert re.search(r"TPS,[ \xa0]TVQ", text)


@pytest.mark.parametrize(("code", "category"), [("RE", "S"), ("GF", "O")])
def test_an_overseas_invoice_is_a_valid_french_one(code, category):
    open_office(code)
    xml = xml_of(with_files(issue()))
    assert failed_rules(xml) == []
    assert (set(values(xml, "CategoryCode")), set(values(xml, "CountryID"))) == ({category}, {"FR"})
    assert "B2B" in values(xml, "IncludedNote/Content")


def test_two_taxes_go_through_the_document_the_annex_and_the_accounts(viewer):
    open_office("QC", volume="50477.5")
    load(issuer="gst_number,qst_number\n123456789 RT 0001,1234567890TQ0001")
    document = with_files(issue())
    assert taxes_of(document) == [("TPS", "5", "252.39"), ("TVQ", "9.975", "503.51")]
    assert (str(document.net.figure), str(document.total.figure)) == ("5047.75", "5803.65")
    text = printed(document)
    assert "TPS 123456789RT0001 · TVQ 1234567890TQ0001" in text
    assert ("14,975" in text, "TVA" in text) == (False, False)
    assert {row["taxes"] for row in annex_rows(document)} == {"TPS 5% + TVQ 9.975%"}
    assert "TVQ 9.975 % CA$503.51" in page_text(viewer.get(document.get_absolute_url()))
    entries = run("export", "fec", "--year", document.issued_on.year).out
    assert "445711\tTPS collectée" in entries
    assert "445712\tTVQ collectée" in entries
    summary = build_tax_summary(date.min, date.max)
    assert [(it.tax.name, str(it.base)) for it in summary] == [
        ("TPS", "5047.75"),
        ("TVQ", "5047.75"),
    ]
    assert run("audit").err == ""


def test_a_cancellation_gives_each_tax_back_to_the_cent():
    open_office("QC")
    issue()
    load(gas_readings="contract,month,volume_m3\nG,2025-02,1000")
    issue("2025-03-01")
    load(gas_readings="contract,month,volume_m3\nG,2025-01,0\nG,2025-02,0")
    credit = issue("2025-03-01")
    # Rounded afresh, the second tax of 200.00 would be 19.95.
    assert taxes_of(credit) == [("TPS", "5", "-10"), ("TVQ", "9.975", "-19.96")]
    assert "differ" not in attempt("audit").err


@pytest.mark.parametrize("cost", ["1000", "1234.57", "777.77"])
def test_money_that_passes_through_with_two_taxes_is_paid_out_once_collected(cost):
    open_office("QC", volume=0)
    load(
        parties="reference,name\nB,Société B\nC,Société C",
        tax_settings=f"{SETTING}\nextension.contribution,2020-01-01,5,TPS\n"
        "extension.droit_de_suite,2020-01-01,9.975,TVQ",
        extensions=f"reference,length_m,cost,currency,completed_on\nX,100,{cost},CAD,2024-01-01",
        connections="reference,party,extension,connected_on,category,funds_extension\n"
        "R-A,A,X,2024-01-01,domestic,yes\nR-B,B,X,2024-06-01,domestic,no",
    )
    run("recompute", "--until", "2025-02-01")
    # The statement is checked against the day in Montréal, so the letters must be dated there too.
    with in_office_time_zone():
        for key in list_draft_keys():
            issue_draft(key, None, None)
    payout, debt = Document.objects.order_by("total")
    assert [name for name, *_figures in taxes_of(payout)] == ["TPS", "TVQ"]
    assert (payout.total, find_payable_amount(payout.balance)) == (-debt.total, debt.total.zero)
    load(releve=f"date,montant,libellé\n{debt.issued_on},{debt.total.figure},{debt}")
    assert find_payable_amount(Balance.objects.get(pk=payout.pk)) == debt.total


def test_the_audit_sees_a_line_whose_taxes_were_tampered_with():
    open_office("QC")
    with_files(issue())
    thaw()
    Line.objects.update(vat_percent=5)
    freeze()
    assert "the totals differ from the lines" in attempt("audit").err


def test_a_missing_tax_number_is_a_warning_and_the_former_field_still_serves():
    open_office("QC")
    load(issuer="vat_number\n123456789RT0001")
    found = draft()
    assert (found.problems, "GST number" in remarks(found)) == ([], False)
    assert "“QST number”" in remarks(found)
    assert "TPS 123456789RT0001" in printed(issue())


@pytest.mark.parametrize(
    ("code", "rows", "taxes"),
    [
        ("BE", [",2020-01-01,6,"], [("TVA", "6", "6")]),
        ("BE", [",2025-02-02,6,"], [("TVA", "21", "21")]),
        ("BE", [",2024-01-01,6,", "gas.distribution,2020-01-01,12,"], [("TVA", "12", "12")]),
        ("BE", [",2020-01-01,,"], [("TVA", None, "0")]),
        ("QC", [",2020-01-01,10,tvq"], [("TPS", "5", "5"), ("TVQ", "10", "10")]),
        ("QC", [",2020-01-01,9.975,"], [("TPS", "5", "5"), ("TVQ", "9.975", "9.98")]),
        ("QC", ["gas.distribution,2020-01-01,,TVQ"], [("TPS", "5", "5")]),
        ("QC", ["gas.distribution,2020-01-01,,"], [("TVA", None, "0")]),
        ("CH", [",2020-01-01,8.1,"], [("TVA", "8.1", "8.1")]),
        ("CH", [",2020-01-01,,"], [("TVA", None, "0")]),
    ],
)
def test_a_rate_is_set_once_for_all_kinds_with_exceptions(code, rows, taxes):
    open_office(code)
    load(tax_settings="\n".join([SETTING, *rows]))
    assert taxes_of(issue()) == taxes


def test_a_setting_for_all_kinds_leaves_untaxed_kinds_alone(street):
    load(tax_settings=f"{SETTING}\n,2000-01-01,10,")
    run("recompute")
    run("issue")
    assert {it.vat_percent for it in Line.objects.all()} == {None}


def test_a_further_tax_has_its_account_and_its_number():
    open_office("CI")
    load(
        tax_settings="valid_from,tax_name,vat_percent,tax_account,tax_number\n2020-01-01,AIRSI,5,4478,R-77"
    )
    document = issue()
    assert "AIRSI (n o R-77) à 5 %" in printed(document)
    entries = run("export", "fec", "--year", document.issued_on.year).out
    assert ("447800\tAIRSI collectée" in entries, "443200\tTVA collectée" in entries) == (
        True,
        True,
    )


@pytest.mark.parametrize(
    ("code", "setting", "cause"),
    [
        ("FR", ",2020-01-01,21,", "do not accept TVA at 21 %"),
        ("FR", ",2020-01-01,10,Octroi", "do not accept Octroi"),
        ("QC", ",2020-01-01,14.975,", "A combined rate is not allowed"),
    ],
)
def test_a_rate_that_no_document_could_bear_is_refused(code, setting, cause):
    open_office(code)
    assert cause in refusal(tax_settings=f"{SETTING}\n{setting}")


def test_a_stored_combined_rate_holds_the_invoice_back():
    open_office("QC")
    TaxSetting.objects.create(kind="gas.distribution", valid_from=date(2020, 1, 1), vat_percent=15)
    assert "A combined rate is not allowed" in str(draft().problems[0].message)


def test_unknown_taxes_hold_the_first_invoice_back(manager):
    open_office("CH")
    (problem,) = draft().problems
    assert "does not know your territory's taxes in CHF" in str(problem.message)
    assert manager.get(problem.link).context["adminform"].form["currency"].value() == "CHF"


def test_documents_with_a_former_default_rate_are_listed(viewer):
    open_office("FR")
    document = with_files(issue())
    assert "Documents issued with other taxes" not in page_text(viewer.get("/"))
    # This stands for a Belgian office that the first release made bill 20 %.
    Issuer.objects.update(country="BE", postcode="1000")
    assert "1 Documents issued with other taxes" in page_text(viewer.get("/"))
    assert "TVA 20 % TVA 21 %" in page_text(viewer.get("/billing/taxsetting/"))
    assert f"{document} was issued with TVA 20\u00a0%" in run("audit").err
    Party.objects.update(country="BE")
    load(gas_readings="contract,month,volume_m3\nG,2025-01,0")
    assert taxes_of(issue()) == [("TVA", "20", "-20")], "a correction gives back what was billed"
    assert "other taxes" not in page_text(viewer.get("/billing/taxsetting/"))


def test_a_foreign_business_waits_for_a_managers_choice(clerk, manager):
    open_office("FR")
    load(parties=BELGIAN)
    (problem,) = draft().problems
    assert "Société A is a business outside your territory" in str(problem.message)
    choice = {"party": Party.objects.get().pk, "treatment": "reverse_charge"}
    assert clerk.post(problem.link, choice).status_code == 403
    assert manager.post(problem.link, choice).status_code == 302
    document = with_files(issue())
    assert "Autoliquidation" in printed(document)
    xml = xml_of(document)
    assert (failed_rules(xml), set(values(xml, "CategoryCode"))) == ([], {"AE"})
    assert values(xml, "SpecifiedTaxRegistration/ID") == ["FR88100000009", "BE0400000284"]


@pytest.mark.parametrize(("choice", "percent"), [("local", "20"), ("abroad", None)])
def test_the_other_treatments_of_a_foreign_business(choice, percent):
    open_office("FR")
    load(parties=BELGIAN, foreign_treatments=f"party,treatment\nA,{choice}")
    assert taxes_of(issue())[0][1] == percent


def test_reverse_charge_needs_the_customers_vat_number():
    open_office("FR")
    load(
        parties=BELGIAN.removesuffix("BE0400000284"),
        foreign_treatments="party,treatment\nA,reverse_charge",
    )
    assert "needs the field “VAT number” of Société A" in remarks(draft())


@pytest.mark.parametrize(
    "party",
    [
        "reference,postcode,country\nA,97400,RE",
        "reference,postcode,country,siren,vat_number,is_individual\nA,1000,BE,,,yes",
    ],
)
def test_an_overseas_business_and_a_foreign_consumer_are_not_held_back(party):
    open_office("FR")
    load(parties=party)
    assert "is not a business outside" in refusal(foreign_treatments="party,treatment\nA,abroad")
    document = issue()
    assert (taxes_of(document)[0][1], "RÉUNION" in printed(document)) == ("20", False)


def test_vat_on_debits_is_printed_and_in_the_xml():
    open_office("FR")
    load(issuer="vat_on_debits\nyes")
    document = with_files(issue())
    assert "paiement de la taxe d’après les débits" in printed(document)
    xml = xml_of(document)
    assert (failed_rules(xml), values(xml, "DueDateTypeCode")) == ([], ["5"])


def test_another_currency_is_not_left_untaxed_in_silence(office):
    load(
        gas_tariffs=(CASES / "gas-tariffs/input/gas_tariffs.csv").read_bytes(),
        gas_contracts="reference,party,tariff,starts_on,ends_on,provisional_rate_cents\n"
        "G,A,3,2025-01-01,2025-02-01,2",
        gas_readings="contract,month,volume_m3\nG,2025-01,1000",
    )
    assert "No tax is set for charges in CAD" in run("issue", "--dry-run").err
    load(tax_settings="currency,valid_from,vat_percent\nCAD,2020-01-01,")
    assert "No tax is set" not in run("issue", "--dry-run").err
