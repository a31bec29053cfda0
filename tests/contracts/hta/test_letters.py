"""These tests cover the letters that are written from a fact's page, and then frozen."""

import pytest
from django.db import IntegrityError, transaction

from quotepart.contracts.hta.models import Amendment, Claim, Compensation, Letter
from tests.contracts.hta.lifecycle.test_life import OUTAGES, dues
from tests.forms import submit
from tests.payments.support import on
from tests.support import load, page_text, pdf_text, press

TODAY = "2025-05-12"


@pytest.fixture(autouse=True)
def _in_may(site, clerk, manager, viewer):
    load(hta_outages=OUTAGES)
    with on(TODAY):
        yield


def write(client, fact, remark=""):
    """Send the letter's form, and return the text of the page that follows."""
    return page_text(press(client, fact, "letter", remark=remark))


def read_letters():
    return {it.party.reference: pdf_text(bytes(it.content)) for it in Letter.objects.order_by("pk")}


def test_a_notice_of_works_is_previewed_written_once_and_frozen(site, clerk, viewer):
    works = site.outages.get(reference="WORKS")
    assert dues(TODAY)["Announce the works"] == "2025-05-19"
    page = clerk.get(works.get_absolute_url())
    draft = pdf_text(submit(clerk, page, "Preview for Société A", remark="<b>Câble</b>").content)
    assert "03/06/2025 à 08:00 03/06/2025 à 12:00 4 heures" in draft
    assert "<b>Câble</b>" in draft
    assert press(viewer, works, "letter").status_code == 403
    assert not Letter.objects.exists()

    submit(clerk, page, "Freeze the PDF")
    assert "Announce the works" not in dues(TODAY)
    assert "already written" in write(clerk, works)
    load(hta_outages="reference,ended_at\nWORKS,2025-06-03 09:30")
    assert "Someone acted on this" in page_text(submit(clerk, page, "Freeze the PDF"))
    write(clerk, works)
    works.delete()
    second, first = (
        pdf_text(viewer.get(it.get_absolute_url()).content) for it in Letter.objects.all()
    )
    assert "4 heures" in first
    assert "1 heure 30 minutes" in second
    with pytest.raises(IntegrityError), transaction.atomic():
        Letter.objects.update(content=b"")


def test_a_refused_letter_says_why_and_keeps_what_was_typed(site, clerk):
    storm = site.outages.get(reference="STORM")
    assert "calls for no letter" in write(clerk, site.outages.get(reference="LONG"))
    write(clerk, storm, " ")
    assert "2000 characters at most" in write(clerk, storm, "x" * 2001)
    load(parties="reference,address\nA,")
    page = write(clerk, storm, "Tempête, deux jours.")
    assert "Société A has no full address" in page
    assert "Tempête, deux jours." in page
    assert not Letter.objects.exists()


@pytest.mark.parametrize(
    ("agreed", "words"),
    [
        (2000, "Une indemnité de 1 904,00 €, hors TVA, vous sera versée"),
        (1000, "Une provision de 904,00 €"),
        (50, "il ne reste rien à vous verser"),
        (0, "pas y donner une suite favorable"),
    ],
)
def test_the_reply_to_a_claim_promises_only_what_is_approved(site, clerk, manager, agreed, words):
    claim = Claim.objects.create(
        reference="R",
        contract=site,
        type="damage",
        subject="Four",
        outage=site.outages.get(reference="LONG"),
        occurred_on="2025-03-03",
        amount_claimed=2000,
        amount_agreed=agreed,
    )
    if agreed:
        write(clerk, claim, "Le four était vétuste.")
        assert not Letter.objects.exists()
        press(clerk, claim, "compensate")
        press(manager, Compensation.objects.get(), "approve")
    write(clerk, claim, "Le four était vétuste.")
    assert words in read_letters()["A"]


def test_a_change_of_balance_party_goes_to_all_three(site, clerk):
    load(
        hta_contracts="reference,balance_party\nC,B",
        hta_amendments="reference,contract,type,effective_on,balance_party\n"
        "E,C,balance,2025-06-01,D\nF,C,balance,2025-09-01,",
    )
    write(clerk, Amendment.objects.get(reference="E"))
    letters = read_letters()
    assert "sort du périmètre de Société B le 1er juin 2025" in letters["A"]
    assert "sort de votre périmètre d’équilibre le 1er juin 2025" in letters["B"]
    assert "entre dans votre périmètre d’équilibre le 1er juin 2025" in letters["D"]
    assert "Société D" not in letters["B"]

    what = "Write to the customer and to both balance responsible parties"
    assert dues(TODAY)[what] == "2025-08-31"
    write(clerk, Amendment.objects.get(reference="F"))
    assert "le 25 août 2025 au plus tard" in read_letters()["A"]
    assert what not in dues(TODAY)


def test_the_refusal_of_a_planned_overrun_gives_the_managers_reason(site, clerk, manager):
    form = {"reference": "O", "contract": site.pk, "type": "planned_overrun", "max_kw": 600}
    days = {"starts_at": "10/07/2025 08:00", "ends_at": "12/07/2025 08:00"}
    clerk.post("/hta/amendment/add/", form | days | {"requested_on": "10/05/2025"})
    amendment = Amendment.objects.get()
    press(clerk, amendment, "submit")
    assert "calls for no letter" in write(clerk, amendment)
    press(manager, amendment, "refuse", reason="Le départ est saturé.")
    assert dues(TODAY)["Send the refusal, with a copy to the regulator (CRE)"] == "2025-07-03"
    write(clerk, amendment)
    assert "Motif : Le départ est saturé." in read_letters()["A"]


@pytest.mark.parametrize(
    ("ending", "last_day"),
    [
        ("notice,2025-05-12,", "31 décembre 2027"),
        ("termination,2025-05-12,", "26 mai 2025"),
        ("force_majeure,2025-05-15,2025-02-01", "22 mai 2025"),
    ],
)
def test_an_ending_states_the_last_day(site, clerk, ending, last_day):
    load(hta_endings=f"reference,contract,type,notified_on,event_began_on\nF,C,{ending}")
    write(clerk, site.endings.get())
    assert f"dernier jour du contrat est le {last_day}" in read_letters()["A"]


def test_a_suspension_states_its_day_its_reason_and_its_costs(site, clerk):
    load(hta_suspensions="reference,contract,starts_on,reason,costs\nS,C,2025-05-20,Impayé,100")
    write(clerk, site.suspensions.get())
    assert (
        "suspendu à compter du 20 mai 2025 (article 10.5). Motif : Impayé "
        "Les frais de suspension (100,00 € hors taxes)"
    ) in read_letters()["A"]
