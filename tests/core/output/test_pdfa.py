"""Every kind of PDF is valid PDF/A-3b, with and without a logo."""

import os
import re
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from unittest.mock import patch
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.test.signals import template_rendered
from django.utils import timezone
from PIL import Image

import quotepart
from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents import issuing
from quotepart.billing.documents.output.duplicates import make_duplicate
from quotepart.billing.documents.output.einvoice import embed_xml, is_electronic
from quotepart.billing.documents.output.rendering import render_document
from quotepart.billing.models import Document, DocumentFile, Issuer, Party
from quotepart.contracts.hta import models as hta
from quotepart.contracts.hta.correspondence.writing import preview_letter
from quotepart.contracts.hta.models import Amendment, Contract
from quotepart.contracts.levy.models import Point
from quotepart.core import demo
from quotepart.core.currency import Money
from quotepart.core.hashing import hash_file
from quotepart.core.models import Job, User
from quotepart.core.output.print_batches import get_print_batch_path, store_print_batch
from quotepart.extensions.models import Extension
from quotepart.ftth.models import Zone
from quotepart.payments.desk import plans
from quotepart.payments.desk.rebilling import cancel_document
from quotepart.payments.dunning import reminders
from quotepart.payments.models import Balance, Payment, Reminder
from quotepart.payments.rules.instalments import split_monthly
from tests.payments.support import invoice, pay_every_debt
from tests.support import bill, load, rolled_back, run
from tests.upgrade.conftest import RELEASES
from tests.verapdf import find_verapdf, list_broken_rules

TEMPLATES = Path(quotepart.__file__).parent / "templates"
# Each format, with the Pillow modes that it can hold. The sample issuer's logo is an opaque PNG.
LOGOS = {"png": ("RGBA", "LA", "P", "1", "I;16"), "jpeg": ("RGB", "L", "CMYK")}

# CI runs the tests on both databases, and a PDF is the same on each.
pytestmark = pytest.mark.skipif("DATABASE_URL" in os.environ, reason="it only runs on SQLite")


@pytest.fixture(scope="module")
def verapdf():
    return find_verapdf()


@pytest.fixture
def every_layout(db):
    """Load the sample data, issue the layouts that it lacks, and leave a debt and a draft."""
    today = timezone.localdate()
    # The test renders one document of each kind itself, which is far fewer.
    with patch.object(issuing, "store_files"):
        demo.load_once()
        load(
            hta_endings=f"reference,contract,type,notified_on\nF,HTA-003,termination,{today}",
            hta_suspensions="reference,contract,starts_on,reason,costs\n"
            f"S,HTA-002,{today},customer,150",
        )
        bill()
        # Paying releases the FTTH restitution.
        pay_every_debt(str(today))
        bill()
        invoice(str(today), party="AZUR", reference="WORKS")
        for layout in ("ftth", "extension.payer"):
            cancel_document(Document.objects.filter(layout=layout).earliest("pk"), "Erreur", None)
        bill()
    load(ftth_services="reference,amount\nWORKS,900")
    run("recompute")


@pytest.fixture
def rendered_templates():
    names = set()

    def note(template, **_signal):
        names.add(template.name)

    template_rendered.connect(note)
    yield names
    template_rendered.disconnect(note)


def render_as_issued(document):
    """Render the document as issuing does, under the issuer's present logo."""
    document.issuer["logo"] = Issuer.objects.get().logo.name
    lines = list(document.lines.all())
    pdf = render_document(document, lines)
    return embed_xml(pdf, document, lines) if is_electronic(document) else pdf


def render_each_layout():
    kinds = {
        (each.layout, each.type, bool(each.cancels_id), bool(each.replaces_id)): each
        for each in Document.objects.order_by("-pk")
    }
    # The layout of discounts only names lines of other documents.
    assert {kind[0] for kind in kinds} == set(LAYOUTS) - {"terms"}
    assert {kind[1] for kind in kinds} == set(Document.Type)
    return {"-".join(map(str, kind)): render_as_issued(it) for kind, it in kinds.items()}


def write_reminders():
    later = timezone.localdate() + timedelta(60)
    arrears = reminders.group_arrears(reminders.find_overdue(later), later)[0]
    with rolled_back():
        return {
            level: bytes(reminders.write_letter(arrears, level, None).content)
            for level in Reminder.Level
        }


def render_payment_plan(user):
    today, balance = timezone.localdate(), Balance.objects.filter(outstanding__gt=0).latest("pk")
    dues = split_monthly(balance.outstanding.amount, "EUR", 3, today + timedelta(60))
    typed = [(day, Money(amount, "EUR")) for day, amount in dues]
    with rolled_back():
        return plans.render_schedule(plans.propose_plan(balance.document, typed, "Essai", user))


def download_letters(client):
    foundry, ending = (Contract.objects.get(reference=it) for it in ("HTA-001", "HTA-003"))
    amendment = Amendment.objects.get(contract=foundry)
    point = Point.objects.filter(voltage="high", traction=False).earliest("pk")
    zone, operator = Zone.objects.earliest("pk"), Party.objects.get(reference="AZUR")
    drafts = client.get("/billing/document/drafts/").text
    urls = {
        "draft": re.search(r'href="([^"]+/pdf/)"', drafts)[1],
        "quote": f"/extensions/connection/quote/pdf/?extension={Extension.objects.first().pk}"
        f"&connected_on={timezone.localdate()}&category=domestic",
        "statement": f"/payments/balance/statement/{foundry.party_id}/?pdf",
        "receipt": f"{Payment.objects.filter(amount__gt=0, unmatched=0)[0].get_absolute_url()}"
        "receipt/",
        "amendment": f"{amendment.get_absolute_url()}pdf/",
        "conditions": f"{foundry.get_absolute_url()}conditions/",
        "continuity": f"{foundry.get_absolute_url()}continuity/pdf/",
        "advice": f"{foundry.get_absolute_url()}advice/pdf/",
        "final-account": f"{ending.get_absolute_url()}final-account/",
        "ftth-notice": f"{zone.offer.get_absolute_url()}notices/?party={operator.pk}",
        "levy-letter": f"{point.get_absolute_url()}letter/",
    }
    responses = {name: client.get(url) for name, url in urls.items()}
    assert [name for name, it in responses.items() if it["Content-Type"] != "application/pdf"] == []
    return {name: response.getvalue() for name, response in responses.items()}


def preview_hta_letters():
    """Render one letter of each type, some about facts that are not stored."""
    today, contract = timezone.localdate(), Contract.objects.get(reference="HTA-001")
    now = timezone.now()
    facts = (
        hta.Claim.objects.get(reference="RECLAMATION-002"),
        hta.Outage.objects.get(cause="works"),
        hta.Outage(contract=contract, cause="force_majeure", started_at=now),
        Amendment(contract=contract, type="balance", effective_on=today, approval="approved"),
        Amendment(
            contract=contract, type="planned_overrun", starts_at=now, max_kw=900, approval="refused"
        ),
        hta.Suspension.objects.get(),
        hta.Ending.objects.get(),
    )
    return {
        f"hta-{index}": preview_letter(fact, str(fact.contract.party_id), "Un mot.", today)
        for index, fact in enumerate(facts)
    }


def merge(pdfs):
    store_print_batch(job := Job(pk=1), pdfs)
    return get_print_batch_path(job).read_bytes()


def duplicate(content):
    """Return the duplicate of a cancelled document whose stored PDF is this one."""
    document = Document.objects.first()
    document.cancellation = Document(number="AV-2025-000001")
    file = DocumentFile(document=document, role=DocumentFile.PDF, path="original.pdf")
    file.location.write_bytes(content)
    file.sha256 = hash_file(file.location)
    with rolled_back():
        file.save()
        return make_duplicate(document)


def render_under_each_logo(document):
    pdfs = {}
    for extension, modes in LOGOS.items():
        for mode in modes:
            Image.radial_gradient("L").convert(mode).save(image := BytesIO(), extension)
            Issuer.objects.get().logo.save(f"logo.{extension}", ContentFile(image.getvalue()))
            pdfs[f"{extension}-{mode}"] = render_as_issued(document)
    return pdfs


def read_released_invoice():
    """Return an invoice with a logo as the first release stored it, which is not valid PDF/A."""
    with ZipFile(next(path for path in RELEASES if path.stem == "f184d73")) as archive:
        return archive.read("home/documents/2025/FA-2025-000001.pdf")


def test_every_kind_of_pdf_is_valid(verapdf, every_layout, rendered_templates, viewer, tmp_path):
    pdfs = {}
    for variant in ("logo", "plain"):
        made = render_each_layout() | write_reminders() | download_letters(viewer)
        made |= preview_hta_letters()
        made["payment-plan"] = render_payment_plan(User.objects.filter(role="clerk").first())
        assert {b"/Image" in content for content in made.values()} == {variant == "logo"}
        made["merged"] = merge(made.values())
        pdfs |= {f"{variant}-{name}": content for name, content in made.items()}
        Issuer.objects.update(logo="")
    document = Document.objects.filter(layout="levy").first()
    pdfs |= render_under_each_logo(document)
    document.recipient["name"] = "Société 水道 \U0001f4a7 \ue000 مياه"
    pdfs["rare-characters"] = render_as_issued(document)
    pdfs["released"] = read_released_invoice()
    pdfs["merged-with-released"] = merge([pdfs["released"], pdfs["plain-quote"]])
    for name in ("released", "png-RGBA", "logo-hta-invoice-False-False", "plain-quote"):
        pdfs[f"duplicate-{name}"] = duplicate(pdfs[name])

    found = list_broken_rules(verapdf, pdfs, tmp_path / "pdfs")

    assert found.keys() == pdfs.keys()
    # The released invoice shows that veraPDF does find a fault.
    assert {name: rules for name, rules in found.items() if rules} == {"released": ["6.2.8-3"]}
    templates = {str(path.relative_to(TEMPLATES)) for path in TEMPLATES.glob("documents/**/*.html")}
    assert templates - rendered_templates == set(), "add the PDFs of these templates to this test"
