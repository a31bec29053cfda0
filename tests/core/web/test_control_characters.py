"""No control or text-direction character enters, and none that is already stored leaves."""

import sys
import unicodedata
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from quotepart.billing.models import Document, Issuer, Party
from quotepart.contracts.metering.models import Point
from quotepart.core.models import Upload, User
from quotepart.core.text import tidy
from quotepart.ftth.models import Service
from quotepart.payments.models import Mandate, Payment
from tests.facturx_checks import values, xml_of
from tests.payments.support import IBAN_A, camt, entry, invoice, make_sepa_file, on, statement
from tests.support import bill, load, page_text, pdf_text, refusal, run, work

OVERRIDE = "\u202e"
DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
TYPED, KEPT = f"Société {OVERRIDE}Dupont\x1b", "Société Dupont"


def test_every_control_and_format_character_is_dropped_except_the_joiners():
    every = map(chr, range(sys.maxunicode + 1))
    controls = [it for it in every if unicodedata.category(it) in ("Cc", "Cf") and not it.isspace()]
    assert set(DIRECTION_MARKS) < set(controls)
    assert {it for it in controls if tidy(f"a{it}b") != "ab"} == {"\u200c", "\u200d"}


@pytest.mark.parametrize("text", ["Œuvre à Liège", "مياه الشرب", "نامه\u200cها", "水道"])
def test_real_names_are_kept(text):
    assert tidy(text) == text


def test_a_form_drops_them(db, clerk):
    form = {"reference": f"A{OVERRIDE}", "name": TYPED, "address": f"1 rue{OVERRIDE}\r\nBP 2"}
    assert clerk.post("/billing/party/add/", form).status_code == 302
    stored = Party.objects.values_list("reference", "name", "address").get()
    assert stored == ("A", KEPT, "1 rue\nBP 2")


def test_a_name_made_only_of_them_is_missing(db, clerk):
    response = clerk.post("/billing/party/add/", {"reference": "A", "name": OVERRIDE})
    assert "This field is required" in page_text(response)


def test_a_password_is_kept_as_typed_but_a_users_name_is_not(sign_in):
    password = f"a long {OVERRIDE} phrase"
    form = {"username": "ana", "name": TYPED, "role": "clerk"}
    form |= {"password1": password, "password2": password}
    assert sign_in("administrator").post("/core/user/add/", form).status_code == 302
    user = User.objects.get(username="ana")
    assert (user.name, user.check_password(password)) == (KEPT, True)


def test_a_reason_drops_them(office, clerk):
    statement("2025-03-10,5,Virement")
    clerk.post(f"{Payment.objects.get().get_absolute_url()}reverse/", {"reason": TYPED})
    assert Payment.objects.get(amount=-5).label == KEPT


def test_a_search_or_a_quote_drops_them(street, viewer):
    page = viewer.get("/extensions/connection/quote/", {"name": TYPED})
    assert f'value="{KEPT}"' in page.text


def test_an_uploaded_files_name_drops_them(db, clerk):
    file = SimpleUploadedFile(f"parties{OVERRIDE}.csv", b"reference,name\nA,B")
    clerk.post("/core/upload/new/", {"tables": file})
    assert Upload.objects.get().files[0]["name"] == "parties.csv"


def test_an_import_drops_direction_marks_and_refuses_a_damaged_text(db):
    load(parties=f"reference,name\nA,Société {DIRECTION_MARKS}Dupont")
    assert Party.objects.get().name == KEPT
    assert "control character" in refusal(parties="reference,name\nB,Société\x1bDupont")


@pytest.mark.parametrize("form", ["table", "camt"])
def test_a_bank_statement_drops_them(office, form):
    name = f"Société {OVERRIDE}Dupont"
    details = f"<RltdPties><Dbtr><Nm>{name}</Nm></Dbtr></RltdPties>"
    files = {
        "table": f"paid_on,amount,label,counterparty\n2025-03-10,5,{name},{name}",
        "camt": camt(entry("2025-03-10", 5, f"{details}<RmtInf><Ustrd>{name}</Ustrd></RmtInf>")),
    }
    load(payments=files[form])
    assert Payment.objects.values_list("label", "counterparty").get() == (KEPT, KEPT)


@pytest.mark.parametrize("stored", [f"Société {OVERRIDE}Dupont", TYPED])
def test_what_an_earlier_version_stored_reaches_no_output(office, clerk, mailoutbox, stored):
    Party.objects.filter(reference="A").update(name=stored)
    Issuer.objects.update(name=stored, signatory=stored)
    document = invoice("2025-03-03")
    with on("2025-03-04"):
        clerk.post("/payments/delivery/unsent/send/", {"document": document.pk})
        work()
    content = document.pdf.location.read_bytes()
    assert pdf_text(content).count(KEPT) >= 3
    assert PdfReader(BytesIO(content)).metadata.author == KEPT
    assert values(xml_of(document), "Name").count(KEPT) == 2
    (message,) = mailoutbox
    for text in (
        message.subject + message.body,
        run("export", "fec", "--year", 2025).out,
    ):
        assert (KEPT in text, OVERRIDE in text) == (True, False)


def test_what_an_earlier_version_stored_reaches_no_page_or_spreadsheet(office, viewer):
    Party.objects.filter(reference="A").update(name=TYPED)
    workbook = ZipFile(BytesIO(viewer.get("/billing/party/export/").getvalue()))
    outputs = {
        "list": viewer.get("/billing/party/").text,
        "page": viewer.get(Party.objects.get(reference="A").get_absolute_url()).text,
        "workbook": workbook.read("xl/worksheets/sheet1.xml").decode(),
    }
    assert [name for name, text in outputs.items() if OVERRIDE in text or KEPT not in text] == []


def test_what_an_earlier_version_stored_reaches_no_csv_file(office):
    load(
        ftth_zones="reference,name\nZ,Zone",
        ftth_services="reference,zone,item,starts_on,party,description,amount\n"
        "S,Z,quote,2024-01-01,A,Travaux,100",
    )
    Service.objects.update(reference=TYPED, description=TYPED)
    Party.objects.filter(reference="A").update(reference=TYPED)
    bill("--full")
    annex = Document.objects.get().annex.location.read_text("utf-8")
    for text in (annex, run("export", "charges").out):
        assert (KEPT in text, OVERRIDE in text) == (True, False)


def test_a_curves_point_drops_them(db):
    load(curve=f"point,timestamp,kw,minutes\nP{OVERRIDE}\x1b1,2026-01-05T00:00+01:00,1,10")
    assert Point.objects.get().reference == "P1"


def test_a_stored_mandate_brings_none_into_a_sepa_file(office, manager):
    load(
        issuer="bic,creditor_id\nAGRIFRPP,FR72ZZZ123456",
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
        payment_terms="party,starts_on,method\nA,2025-01-01,debit",
    )
    Mandate.objects.update(reference=f"RUM{OVERRIDE}-1")
    invoice("2025-03-03")
    with on("2025-03-04"):
        content = bytes(make_sepa_file(manager, "debit").content)
    assert values(content, "MndtId") == ["RUM-1"]
