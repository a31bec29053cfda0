"""The sample issuer, and a way for each app to make its sample parties."""

from datetime import date
from io import BytesIO

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw
from stdnum import luhn
from stdnum.fr import siren

from quotepart.billing.activities import Activity
from quotepart.billing.documents.drafts import draft_keys
from quotepart.billing.documents.issuing import Run, issue_drafts
from quotepart.billing.ledger.recompute import recompute
from quotepart.billing.models import Issuer, Party, Scope
from quotepart.core.demo import on_day


def load(today: date) -> None:
    Issuer.objects.create(
        name="Régie des Trois Vallées",
        address="12 quai des Tanneurs",
        postcode="79000",
        city="Niort",
        country="FR",
        **identifiers(10_000_000),
        email="facturation@example.org",
        iban="FR7630006000011234567890189",
        bic="AGRIFRPP",
        creditor_id="FR72ZZZ123456",
        legal_form="régie dotée de la personnalité morale",
        signatory="Le service facturation",
        logo=ContentFile(_logo(), "logo.png"),
    )


def sample_party(reference: str, name: str, address: str, *, business: bool = True) -> Party:
    return Party.objects.create(
        reference=reference,
        name=name,
        address=address,
        postcode="79000",
        city="Niort",
        country="FR",
        email=f"{reference.lower()}@example.org",
        is_individual=not business,
        **(identifiers(20_000_000 + Party.objects.count()) if business else {}),
    )


def compute_until(activity: Activity, day: date) -> None:
    for scope in Scope.objects.filter(activity=activity.name):
        recompute(scope, day)


def issue_until(activity: Activity, day: date) -> None:
    """Put an activity's charges on documents, dated that day."""
    with on_day(day):
        compute_until(activity, day)
        issue_drafts(dict.fromkeys(draft_keys(day, [activity.name])), None, Run())


def identifiers(first_digits: int) -> dict[str, str]:
    number = f"{first_digits}{luhn.calc_check_digit(str(first_digits))}"
    return {"siren": number, "vat_number": f"FR{siren.to_tva(number)}"}


def _logo() -> bytes:
    image = Image.new("RGB", (600, 400), "white")
    draw = ImageDraw.Draw(image)
    for left, top, colour in ((0, 150, "#84badd"), (260, 110, "#2879b0"), (110, 20, "#154263")):
        draw.polygon([(left, 390), (left + 170, top), (left + 340, 390)], colour)
    content = BytesIO()
    image.save(content, "PNG")
    return content.getvalue()
