"""This module makes the sample issuer, and helps each app to make and bill its sample parties."""

from datetime import date
from io import BytesIO
from typing import NamedTuple

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw
from stdnum import luhn
from stdnum.fr import siren

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import Run, issue_drafts
from quotepart.billing.ledger.recompute import ensure_all_scopes, recompute
from quotepart.billing.models import Issuer, Party
from quotepart.core.demo import on_day


class Place(NamedTuple):
    postcode: str
    city: str
    country: str


NIORT = Place("79000", "Niort", "FR")


def load(today: date) -> None:
    Issuer.objects.create(
        name="Régie des Trois Vallées",
        address="12 quai des Tanneurs",
        **NIORT._asdict(),
        **make_identifiers(10_000_000),
        email="facturation@example.org",
        iban="FR7630006000011234567890189",
        bic="AGRIFRPP",
        creditor_id="FR72ZZZ123456",
        legal_form="régie dotée de la personnalité morale",
        signatory="Le service facturation",
        logo=ContentFile(_draw_logo(), "logo.png"),
    )


def sample_party(
    reference: str, name: str, address: str, place: Place = NIORT, *, business: bool = True
) -> Party:
    has_siren = business and place.country == "FR"
    return Party.objects.create(
        reference=reference,
        name=name,
        address=address,
        email=f"{reference.lower()}@example.org",
        is_individual=not business,
        **place._asdict(),
        **(make_identifiers(20_000_000 + Party.objects.count()) if has_siren else {}),
    )


def compute_until(day: date) -> None:
    for scope in ensure_all_scopes():
        recompute(scope, day)


def bill_on(day: date) -> None:
    with on_day(day):
        compute_until(day)
        issue_drafts(dict.fromkeys(list_draft_keys(day)), None, Run())


def make_identifiers(first_digits: int) -> dict[str, str]:
    """Return a valid SIREN that starts with these 8 digits, and its VAT number."""
    number = f"{first_digits}{luhn.calc_check_digit(str(first_digits))}"
    return {"siren": number, "vat_number": f"FR{siren.to_tva(number)}"}


def _draw_logo() -> bytes:
    image = Image.new("RGB", (600, 400), "white")
    draw = ImageDraw.Draw(image)
    for left, top, colour in ((0, 150, "#84badd"), (260, 110, "#2879b0"), (110, 20, "#154263")):
        draw.polygon([(left, 390), (left + 170, top), (left + 340, 390)], colour)
    content = BytesIO()
    image.save(content, "PNG")
    return content.getvalue()
