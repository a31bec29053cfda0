"""These tests import made-up CR MAD files."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.billing.models import Charge, Document
from quotepart.ftth.models import PmAvailability, Site, SiteAvailability
from tests.support import annex_rows, bill, load, page_text, refusal, run, work

CRMAD = """\
IdentifiantImmeuble;CodeAccesImmeuble;NombreLogementsAdresseIPE;DateMADprestationPBs;ReferencePrestationPBs;ReferencePM;DateMADprestationPM;ReferencePrestationPM;EtatCrCommandePM;
S1;1234A;10;20200901;PB-1;PM;20200801;PM-1;OK;
S2;5678B;30;20201001;PB-2;PM;20200801;PM-1;KO;
"""
MORE = CRMAD.replace(";10;", ";12;")


def dues(party, kind):
    charges = Charge.objects.filter(party__reference=party, kind=f"ftth.{kind}")
    return sorted((str(it.due_on), it.quantity) for it in charges)


def test_an_operator_is_billed_from_its_own_days(zone):
    load(ftth_engagements="reference,party,zone,received_on,rate_percent\nE2,B,Z,2020-06-15,5")
    result = load("--party", "B", ftth_crmad=CRMAD)
    assert "row 3: Rows left out because they are marked KO: 1." in result.err
    assert "2 added, 0 changed, 0 unchanged" in result.out
    assert "0 added, 0 changed, 2 unchanged" in load("--party", "B", ftth_crmad=CRMAD).out
    bill()
    assert dues("B", "covered") == [("2020-08-01", 100)]
    assert dues("B", "connectable") == [("2020-06-15", 30), ("2020-09-01", 10)]
    assert dues("A", "connectable") == [("2020-05-04", 40)]
    assert dues("A", "droit_de_suite") == dues("B", "contribution")
    places = {
        party: {
            row["place"]
            for document in Document.objects.filter(party__reference=party)
            for row in annex_rows(document)
            if row["item"]
        }
        for party in "AB"
    }
    assert places == {"A": {"Z", "PM"}, "B": {"Z · PM-1", "PM · PB-1", "PM"}}


@pytest.mark.parametrize(
    ("options", "expected", "is_warned"),
    [
        ([], [("2020-09-01", 12)], True),
        (["--changed-on", "2021-02-01"], [("2020-09-01", 10), ("2021-02-01", 2)], False),
    ],
)
def test_a_later_file_changes_or_corrects_a_count(zone, options, expected, is_warned):
    load("--party", "A", ftth_crmad=CRMAD)
    assert ("--changed-on" in load("--party", "A", *options, ftth_crmad=MORE).err) == is_warned
    run("recompute")
    assert dues("A", "connectable") == [("2020-05-04", 30), *expected]


def test_its_count_prevails_over_the_ipes(zone):
    load("--party", "A", ftth_crmad=MORE)
    ipe = (
        "IdentifiantImmeuble;NombreLogementsAdresseIPE;EtatImmeuble;DateCablageAdresse;"
        "ReferencePM;EtatPM;DateInstallationPM;NombreLogementsPM\n"
        "S1;10;DEPLOYE;20200504;PM;DEPLOYE;20200310;105\n"
        "S2;35;DEPLOYE;20200504;PM;DEPLOYE;20200310;105"
    )
    result = load("--zone", "Z", "--changed-on", "2021-02-01", ftth_ipe=ipe)
    assert "row 2: Addresses whose dwellings differ from the CR MAD's" in result.err
    run("recompute")
    assert dues("A", "connectable") == [("2020-05-04", 30), ("2020-09-01", 12), ("2021-02-01", 5)]
    assert dues("A", "covered") == [("2020-08-01", 100), ("2021-02-01", 5)]


def test_an_address_without_a_day_gives_only_its_pm(zone):
    result = load("--party", "A", ftth_crmad=MORE.replace("20200901", ""))
    assert "no day of availability: 1" in result.err
    assert (PmAvailability.objects.count(), SiteAvailability.objects.count()) == (1, 0)
    assert Site.objects.get(reference="S1").dwellings == 10


@pytest.mark.parametrize(
    ("party", "content", "cause"),
    [
        ("", CRMAD, "pass --party"),
        ("X", CRMAD, "“X” is not among the parties"),
        ("A", CRMAD.replace("DateMADprestationPM", "Autre"), "“DateMADprestationPM” is missing"),
        ("A", CRMAD.replace("S1", "S9"), "column “IdentifiantImmeuble”: “S9” is not among"),
        ("A", CRMAD.replace("20200901", "20200401"), "S1 was installed later, on 04/05/2020"),
        ("A", CRMAD.replace("20200801;PM-1;KO", "20200802;PM-1;OK"), "another value for PM"),
        ("A", CRMAD.replace(";10;", ";dix;"), "column “NombreLogementsAdresseIPE”"),
    ],
)
def test_refusals(zone, party, content, cause):
    assert cause in refusal("--party", party, ftth_crmad=content)
    assert not PmAvailability.objects.exists()


def test_the_browser_asks_for_the_operator_and_the_day(zone, clerk):
    sent = {"tables": SimpleUploadedFile("OI_CR_MAD_2026.csv", MORE.encode())}
    url = clerk.post("/core/upload/new/", sent).url
    for question, answer in (
        ("A CR MAD is for one operator", {"party": "A"}),
        ("Give the day on which it changed", {"party": "A", "changed_on": "01/02/2021"}),
    ):
        work()
        assert question in page_text(clerk.get(url))
        clerk.post(f"{url}answer/", answer)
    work()
    clerk.post(f"{url}confirm/")
    work()
    site = Site.objects.get(reference="S1")
    assert list(site.changes.values_list("changed_on", "dwellings")) == [(date(2021, 2, 1), 12)]
    assert "01/09/2020 Société A PB-1" in page_text(clerk.get(site.get_absolute_url()))


def test_a_count_cannot_have_changed_on_a_day_to_come(zone):
    cause = refusal("--party", "A", "--changed-on", "2062-12-01", ftth_crmad=MORE)
    assert "cannot change on 01/12/2062" in cause
