"""A name that holds markup, a formula or an address stays text wherever it goes."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree
from pypdf import PdfReader

from quotepart.billing.models import Party
from quotepart.core.output import pdf
from tests.facturx_checks import xml_of
from tests.payments.support import invoice, on, statement
from tests.support import load, pdf_text, run, work

NAME = "=1+1 <img src=file:///n.png><b>&amp;"


@pytest.fixture
def document(office):
    load(parties=f"reference,name\nA,{NAME}")
    issued = invoice("2025-03-03")
    statement(f"2025-03-10,5,{NAME} {issued}")
    return issued


def test_in_pages(document, manager):
    party = Party.objects.get(reference="A")
    for url in (
        *("/", "/search/?q=1", "/billing/party/", "/billing/charge/", "/payments/payment/"),
        *("/payments/reminder/overdue/", "/payments/balance/aged/", "/payments/delivery/unsent/"),
        *(f"{party.get_absolute_url()}{tail}" for tail in ("", "change/", "history/")),
        document.get_absolute_url(),
    ):
        text = manager.get(url).text
        assert "&lt;img src=file" in text, url
        assert "<img src=file" not in text, url


def test_in_documents_mail_and_spreadsheets(document, clerk, mailoutbox):
    assert NAME in pdf_text(document.pdf.location.read_bytes())
    assert NAME in [node.text for node in etree.fromstring(xml_of(document)).iter("{*}Name")]
    assert f"'{NAME}" in run("export", "payments").out
    assert f"\t'{NAME}" in run("export", "fec", "--year", 2025).out
    for url in ("/billing/party/export/", "/payments/balance/aged/?xlsx"):
        sheet = ZipFile(BytesIO(clerk.get(url).getvalue())).read("xl/worksheets/sheet1.xml")
        assert (b"=1+1 &lt;img" in sheet, b"<f>" in sheet) == (True, False)
    load(payment_terms="party,starts_on,addressee\nA,2025-01-01,B")
    with on("2025-03-04"):
        clerk.post("/payments/delivery/unsent/send/", {"document": invoice("2025-03-04").pk})
        work()
    assert (NAME in mailoutbox[0].body, mailoutbox[0].content_subtype) == (True, "plain")


def test_the_renderer_reads_no_file_even_if_markup_names_one(tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("secret")
    content = pdf.html_to_pdf(f'<link rel="attachment" href="{secret.as_uri()}"><p>Text')
    assert "secret" not in pdf_text(content)
    assert not PdfReader(BytesIO(content)).attachments
