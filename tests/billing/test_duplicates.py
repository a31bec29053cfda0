"""A duplicate is the stored PDF with a mark on every page, and without its Factur-X XML."""

from io import BytesIO

from pypdf import PdfReader

from quotepart.billing.documents.output.duplicates import make_duplicate
from quotepart.billing.models import Document
from tests.payments.support import invoice, on
from tests.support import bill, load, page_text, pdf_text, plain


def test_a_duplicate_marks_every_page_of_the_stored_file(invoiced, viewer):
    invoiced.findings = [invoiced.owed(10 + line, key=f"fee {line}") for line in range(14)]
    bill()
    document = Document.objects.get()
    issued = document.pdf.location.read_bytes()
    url = f"{document.get_absolute_url()}duplicate/"
    assert url in viewer.get(document.get_absolute_url()).text
    load(parties="reference,name\nA,Renamed")

    with on("2025-06-02"):
        response = viewer.get(url)

    assert response["Content-Disposition"] == f'attachment; filename="{document}-duplicata.pdf"'
    original, copy = PdfReader(BytesIO(issued)), PdfReader(BytesIO(response.content))
    assert len(original.pages) > 1
    assert [plain(page.extract_text()) for page in copy.pages] == [
        f"{plain(page.extract_text())} DUPLICATA délivré le 2 juin 2025" for page in original.pages
    ]
    assert (list(original.attachments), list(copy.attachments)) == (["factur-x.xml"], [])
    assert (b"/EmbeddedFile" in issued, b"/EmbeddedFile" in response.content) == (True, False)
    assert "factur-x" not in copy.root_object["/Metadata"].get_data().decode().lower()
    assert document.pdf.location.read_bytes() == issued

    document.pdf.location.write_bytes(issued + b"\n")
    assert "not the file that was issued" in page_text(viewer.get(url, follow=True))


def test_the_duplicate_of_a_cancelled_document_names_what_cancels_it(office):
    document = invoice("2025-03-03")
    document.cancellation = Document(number="AV-2025-000001")
    assert "Annulé par AV-2025-000001" in pdf_text(make_duplicate(document))
