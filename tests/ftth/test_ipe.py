"""These tests import made-up values in the Interop'Fibre layout."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.ftth.models import Pm, Site
from tests.core.workbooks import archive
from tests.support import load, page_text, refusal, work

IPE = """\
IdentifiantImmeuble;NomVoieImmeuble;NombreLogementsAdresseIPE;EtatImmeuble;DateCablageAdresse;ReferencePM;EtatPM;DateInstallationPM;NombreLogementsPM;DatePremiereMADPM;DateMiseEnServiceCommercialePM;
IMB/1;Rue de l'Église;4;DEPLOYE;20220315;FI-1;DEPLOYE;20220110;360;20220201;20220501;
IMB/2;Rue Forêt;1;DEPLOYE;20220316;FI-1;DEPLOYE;20220110;360;20220201;20220501;
IMB/3;Rue Haute;9;SIGNE;20290101;FI-1;DEPLOYE;20220110;360;20220201;20220501;
IMB/4;Rue Basse;2;CIBLE;;FI-2;PLANIFIE;20290101;;;;
IMB/5;Rue Basse;2;DEPLOYE;20220316;FI-2;PLANIFIE;20290101;;;;
"""


@pytest.mark.parametrize("content", [IPE.encode(), IPE.encode("cp1252"), archive({"ipe.csv": IPE})])
def test_only_what_is_deployed_is_read(zone, content):
    result = load("--zone", "Z", ftth_ipe=content)
    new = Pm.objects.exclude(reference="PM")
    assert list(
        new.values_list("reference", "covered_dwellings", "available_on", "commercial_on")
    ) == [("FI-1", 360, date(2022, 2, 1), date(2022, 5, 1))]
    assert dict(Site.objects.filter(pm__in=new).values_list("reference", "dwellings")) == {
        "IMB/1": 4,
        "IMB/2": 1,
    }
    assert "row 6: Deployed addresses left out" in result.err
    assert "Unknown columns" not in result.err


def test_a_later_file_keeps_what_it_does_not_know(zone):
    load("--zone", "Z", ftth_ipe=IPE)
    load(ftth_sites="reference,available_on,third_party_cabling\nIMB/1,2022-06-01,yes")
    header, first, *_gone = IPE.splitlines()
    assert (
        "0 added, 1 changed, 1 unchanged"
        in load("--zone", "Z", ftth_ipe=f"{header}\n{first.replace(';4;', ';6;')}").out
    )
    site = Site.objects.get(reference="IMB/1")
    assert (site.dwellings, site.available_on, site.third_party_cabling) == (
        6,
        date(2022, 6, 1),
        True,
    )
    assert Site.objects.filter(reference="IMB/2").exists()


@pytest.mark.parametrize(
    ("options", "content", "cause"),
    [
        ([], IPE, "pass --zone"),
        (["--zone", "Y"], IPE, "“Y” is not among the zones"),
        (["--zone", "Z"], IPE.replace("EtatPM", "Autre"), "“EtatPM” is missing"),
        (
            ["--zone", "Z"],
            IPE.replace("20220315", "20221345"),
            "row 2, column “DateCablageAdresse”",
        ),
        (["--zone", "Z"], IPE.replace(";360;", ";361;", 1), "Row 2 gives another value for FI-1"),
        (["--zone", "Z"], IPE + "IMB/6;Rue", "Row 7 is cut short"),
    ],
)
def test_refusals(zone, options, content, cause):
    assert cause in refusal(*options, ftth_ipe=content)
    assert Pm.objects.count() == 1


def test_from_the_browser(zone, clerk):
    sent = {"tables": SimpleUploadedFile("IPE_2026.zip", archive({"x.csv": IPE})), "zone": "Z"}
    url = clerk.post("/core/upload/new/", sent).url
    work()
    assert "New: 3" in page_text(clerk.get(url))
    clerk.post(f"{url}confirm/")
    work()
    assert Site.objects.count() == 4
