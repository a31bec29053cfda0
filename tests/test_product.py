"""What makes the parts one product."""

import re
from decimal import Decimal

import pytest
from django.test import Client
from django.utils import timezone

from quotepart.billing.models import Charge, Issuer, Notice, Party
from quotepart.contracts.hta.models import Outage
from quotepart.core.models import Job, User
from quotepart.core.money import trim
from quotepart.core.periods import add_months
from quotepart.ftth.models import Engagement, Line, Link, Pm
from tests.core.changes.test_every_fact import check_that_none_can_start_after_its_changes
from tests.support import export, load, page_text, pdf_text, run

FIRST_USER = {
    "username": "ana",
    "password1": "a long enough phrase",
    "password2": "a long enough phrase",
}


def test_only_an_empty_local_installation_takes_a_first_user(db, settings):
    browser = Client(headers={"Accept-Language": "en"})
    assert browser.get("/", follow=True).request["PATH_INFO"] == "/welcome/"
    settings.SITE_URL, local = "https://billing.example.org", settings.SITE_URL
    assert browser.post("/welcome/", FIRST_USER).url == "/login/"
    assert not User.objects.exists()
    settings.SITE_URL = local
    assert "First steps" in page_text(browser.post("/welcome/", FIRST_USER, follow=True))
    assert Client().post("/welcome/", FIRST_USER | {"username": "second"}).url == "/login/"
    assert [user.role for user in User.objects.all()] == ["administrator"]


def test_activities_that_were_not_chosen_leave_the_menu(sign_in):
    administrator = sign_in("administrator")
    administrator.post("/core/preferences/add/", {"activities": ["gas"]})
    for url in ("/", "/core/upload/new/", "/billing/document/drafts/"):
        text = page_text(administrator.get(url))
        assert ("Gas" in text, "FTTH" in text, "connection" in text.lower()) == (
            True,
            False,
            False,
        ), url


@pytest.mark.parametrize(
    "text", ["électricité", "LIEGE", "liège Electricite", "l'oeuvre", "L’ŒUVRE"]
)
def test_a_name_is_found_however_it_is_typed(viewer, text):
    load(parties="reference,name\nE,Électricité de l’Œuvre à Liège\nF,Liaisons électriques")
    assert (
        viewer.get("/search/", {"q": text}).url
        == Party.objects.get(reference="E").get_absolute_url()
    )
    assert viewer.get("/billing/party/", {"q": text}).context["cl"].result_count == 1


def test_a_failed_job_can_be_set_aside(manager):
    job = Job.objects.create(kind="issue", status="failed", sent_at="2020-01-01T00:00Z")
    assert "1 Failed jobs" in page_text(manager.get("/"))
    manager.post(f"{job.get_absolute_url()}retry/", {"dismiss": ""})
    assert "0 Failed jobs" in page_text(manager.get("/"))


def test_the_demo_is_found_and_explained(sample, viewer):
    check_that_none_can_start_after_its_changes()
    for text, expected in (
        ("autize", "HTA-001"),
        ("30001234567890", "HTA contracts"),
        ("5414489000001", "Quai des Usines"),
        ("FA-", "Iris Électricité"),
        ("avenant-005", "Subscribed powers"),
        ("durand", "86.40"),
        ("RL-", "Fonderie"),
        ("no such thing", "Nothing matches"),
    ):
        assert expected in page_text(viewer.get("/search/", {"q": text}, follow=True)), text

    charges = {each.kind: each for each in Charge.objects.exclude(scope=None)}
    assert {kind.partition(".")[0] for kind in charges} >= {
        "extension",
        "ftth",
        "hta",
        "levy",
        "gas",
    }
    for charge in charges.values():
        section = (
            viewer.get(charge.get_absolute_url())
            .text.partition('id="sources"')[2]
            .partition("</section>")[0]
        )
        links = re.findall(r'href="([^"#]+)', section.replace("&amp;", "&"))
        assert any(link.endswith("history/") for link in links), charge.kind
        for link in links[:6]:
            assert viewer.get(link).status_code == 200, link

    assert run("export", "reminders").out.splitlines()[1].split(",")[1:3] == [
        "reminder",
        "FONDERIE",
    ]
    assert "\nFA-" in run("export", "deliveries").out


def test_the_demo_holds_the_sources_examples_and_passes_the_audit(sample, viewer):
    amounts = {
        (row["party"], row["kind"], row["subject"], Decimal(row["amount"]))
        for row in export("charges")
    }
    assert amounts >= {
        ("CLIENT-B", "extension.contribution", "R-B → R-A", 250_000),
        ("CLIENT-C", "extension.contribution", "R-C → R-A", 19_444),
        ("CLIENT-E", "extension.contribution", "R-E → R-B", 80_000),
        # (1000 − 800) × a2 × 5 months, and (1000 − 900) × a2 × (12 − 7) months, at 18 € a year.
        ("PAPETERIE", "hta.power_change", "HTA-002", 1500),
        ("CARRIERE", "hta.power_change", "HTA-003", 750),
    }
    last_month = add_months(timezone.localdate().replace(day=1), -1)
    levied = Charge.objects.filter(kind="levy.high_voltage", due_on__gt=last_month)
    # The slides' examples 5 and 12, 7a, 9, 10, 11 and the remote reading.
    assert {str(trim(each.quantity)) for each in levied} >= {
        *("508.8", "525", "626.4", "5000", "4000", "1150.8")
    }
    assert not Notice.objects.filter(level="problem").exists()
    assert "Issue the credit note of restitutions" in page_text(viewer.get("/deadlines/"))
    run("audit")
    assert "Reminders written and not sent RL-" in page_text(
        viewer.get("/payments/delivery/unsent/")
    )

    for fact, words in (
        (Engagement.objects.get(reference="E-2"), "Contribution aux droits de suite"),
        (Pm.objects.get(reference="PM-2"), "logements couverts"),
        (Line.objects.get(reference="L-101"), "Ligne louée"),
        (Link.objects.get(), "par mois"),
        (Outage.objects.get(reference="COUPURE-001"), "Abattement"),
    ):
        charges = viewer.get(fact.get_absolute_url()).context["charges"]
        assert any(words in f"{each.label} {each.explanation}" for each in charges), fact


def test_letters_say_what_is_lacking_to_pay_and_be_paid(street, viewer):
    Issuer.objects.update(iban="")
    run("recompute")
    page = viewer.get("/billing/document/drafts/")
    assert "The issuer gives no way to pay" in page_text(page)
    preview = re.search(r'href="([^"]+extension.beneficiary[^"]+/pdf/)"', page.text)[1]
    assert "relevé d’identité bancaire" in " ".join(
        pdf_text(viewer.get(preview).getvalue()).split()
    )
