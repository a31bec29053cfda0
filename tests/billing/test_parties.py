from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from quotepart.billing.models import Document, Issuer, Party
from quotepart.core.models import EditRequest
from tests.support import bill, form_errors, press, refusal

PARTY = {"reference": "A", "name": "A", "country": "FR"}
ISSUER = {
    "name": "Régie",
    "address": "1 rue Haute",
    "postcode": "79000",
    "city": "Niort",
    "payment_days": 15,
    "country": "FR",
}


def test_identifiers_are_stored_without_their_spaces(clerk, manager):
    typed = {
        "siren": "200 000 008",
        "vat_number": "fr 37 200 000 008",
        "iban": "FR76 3000 6000 0112 3456 7890 189",
    }
    clerk.post("/billing/party/add/", PARTY | typed)
    press(manager, EditRequest.objects.get(), "approve")
    stored = Party.objects.values_list(*typed).get()
    assert stored == ("200000008", "FR37200000008", "FR7630006000011234567890189")


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"siren": "200000009"}, "check digit"),
        ({"siren": "20000000800012"}, "9 digits"),
        ({"vat_number": "FR38200000008"}, "not valid"),
        ({"vat_number": "37200000008"}, "country's code"),
        ({"siren": "200000016", "vat_number": "FR37200000008"}, "another SIREN"),
        ({"iban": "FR7630006000011234567890188"}, "check digits"),
        ({"postcode": "1000"}, "leading zero"),
    ],
)
def test_forms_and_imports_refuse_alike(clerk, values, cause):
    row = PARTY | values
    assert cause in form_errors(clerk.post("/billing/party/add/", row))[list(values)[-1]]
    assert cause in refusal(parties=f"{','.join(row)}\n{','.join(row.values())}")


@pytest.mark.parametrize(
    "values",
    [
        {"country": "BE", "vat_number": "BE0403019261", "iban": "BE68539007547034"},
        {"country": "CI", "vat_number": "1234567A", "iban": "CI93CI0080111301134291200589"},
    ],
)
def test_foreign_identifiers(clerk, values):
    assert clerk.post("/billing/party/add/", PARTY | values).status_code == 302


def picture(size):
    content = BytesIO()
    Image.new("RGB", size, "blue").save(content, "PNG")
    return SimpleUploadedFile("logo.png", content.getvalue())


def test_the_logo_goes_on_the_letters(street, manager):
    url = f"{Issuer.objects.get().get_absolute_url()}change/"
    assert (
        "4000 pixels"
        in form_errors(manager.post(url, ISSUER | {"logo": picture((5000, 1))}))["logo"]
    )
    fake = SimpleUploadedFile("logo.png", b"<svg/>")
    assert "logo" in form_errors(manager.post(url, ISSUER | {"logo": fake}))

    manager.post(url, ISSUER | {"logo": picture((30, 20))})
    bill()
    assert len(PdfReader(Document.objects.first().pdf.location).pages[0].images) == 1
