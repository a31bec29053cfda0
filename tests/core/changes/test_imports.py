"""In an import, a row with `changed_on` is a dated change."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.contracts.gas.models import Contract
from quotepart.core.models import EditRequest, Upload
from quotepart.ftth.models import Pm, Site
from tests.core.changes.conftest import changes_of
from tests.support import load, page_text, press, refusal, run, work

HEADER = "reference,changed_on,tariff,td_reduction_percent"


def test_a_row_with_a_day_leaves_the_facts_own_values(contract):
    assert "1 added" in load(gas_contracts=f"{HEADER}\nG,2025-03-01,M,").out
    assert changes_of(contract) == {"2025-03-01": {"tariff": "M"}}
    assert Contract.objects.get().tariff == "3"


def test_the_key_is_the_fact_and_the_day_and_empty_cells_change_nothing(contract):
    load(gas_contracts=f"{HEADER}\nG,2025-03-01,M,")
    assert "1 unchanged" in load(gas_contracts=f"{HEADER}\nG,2025-03-01,M,").out
    assert "1 changed" in load(gas_contracts=f"{HEADER}\nG,2025-03-01,,2").out
    assert changes_of(contract) == {"2025-03-01": {"tariff": "M", "td_reduction_percent": 2}}


def test_a_change_may_come_before_its_fact_in_the_files(contract):
    load(
        **{"gas_contracts-changes": f"{HEADER}\nH,2025-03-01,M,"},
        gas_contracts="reference,changed_on,party,tariff,starts_on\n"
        "H,2025-02-01,B,4,\nH,,B,3,2025-01-01",
    )
    assert list(changes_of(Contract.objects.get(reference="H"))) == ["2025-02-01", "2025-03-01"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (f"{HEADER}\nG,2024-12-01,M,", "G starts on 01/01/2025, and cannot change before"),
        (f"{HEADER}\nG,2025-02-10,M,", "only on the 1st of a month"),
        (f"{HEADER}\nG,2025-02-01,,", "This changes nothing"),
        (f"{HEADER}\nG,soon,M,", "column “changed_on”"),
        (f"{HEADER}\nX,2025-02-01,M,", "“X” is not among the gas contracts"),
        (f"{HEADER}\nG,2025-02-01,M,\nG,2025-02-01,4,", "This is already on row 2"),
        (f"{HEADER}\nG,2025-02-01,1,2", "G, from 01/02/2025: Tariff 1 has no reduction"),
        (f"{HEADER}\nG,2025-02-01,1,\nG,2025-03-01,,2", "G, from 01/03/2025: Tariff 1 has no"),
        ("reference,changed_on,party,tariff\nG,2025-02-01,B,M", "“party”: This cannot change"),
        ("reference,changed_on,ends_on,tariff\nG,,2025-03-01,3\nG,2025-03-01,,M", "G ends on"),
    ],
)
def test_an_impossible_change_is_refused(contract, rows, cause):
    assert cause in refusal(gas_contracts=rows)
    assert changes_of(contract) == {}


def test_a_kind_that_cannot_change_refuses_a_day_and_does_not_ignore_it(office):
    cause = refusal(parties="reference,changed_on,name\nA,2025-02-01,Autre")
    assert "Row 2 gives the day of a change, but these can only be corrected: parties" in cause
    assert "1 changed" in load(parties="reference,changed_on,name\nA,,Autre").out


def test_a_correction_must_agree_with_the_changes(contract):
    load(gas_contracts=f"{HEADER}\nG,2025-02-01,,2")
    assert "after its change of 01/02/2025" in refusal(
        gas_contracts="reference,starts_on\nG,2025-03-01"
    )
    assert "Tariff 1 has no reduction" in refusal(gas_contracts="reference,tariff\nG,1")


def test_a_command_warns_when_it_corrects_a_fact_that_has_changes(contract):
    assert load(gas_contracts="reference,tariff\nG,4").err == ""
    load(gas_contracts=f"{HEADER}\nG,2025-02-01,M,")
    assert "correct a value from the start: 1" in load(gas_contracts="reference,tariff\nG,3").err


def test_a_command_warns_when_it_corrects_a_billed_fact(billed):
    assert "correct a value from the start: 1" in load(gas_contracts="reference,tariff\nG,M").err


def test_the_list_of_changes_is_imported_back_unchanged(contract, viewer, tmp_path):
    load(gas_contracts=f"{HEADER},daily_readings\nG,2025-02-01,M,,\nG,2025-03-01,,0,no")
    response = viewer.get("/gas/contractchange/export/")
    (path := tmp_path / response.headers["Content-Disposition"].split('"')[1]).write_bytes(
        b"".join(response.streaming_content)
    )
    assert "0 added, 0 changed, 2 unchanged" in run("import_files", path).out


def send(client, name, content, **options):
    sent = {"tables": SimpleUploadedFile(name, content.encode()), **options}
    url = client.post("/core/upload/new/", sent).url
    work()
    return url


def confirm(client, url):
    client.post(f"{url}confirm/")
    work()
    assert Upload.objects.latest("pk").status == "imported"


def test_the_browser_holds_back_a_change_of_tariff(billed, clerk, manager):
    confirm(clerk, send(clerk, "gas_contracts.csv", f"{HEADER}\nG,2025-03-01,M,"))
    assert changes_of(billed) == {}
    press(manager, EditRequest.objects.get(), "approve", _confirmed="")
    assert changes_of(billed) == {"2025-03-01": {"tariff": "M"}}


def ipe(pm_count, site_count):
    return (
        "IdentifiantImmeuble;NombreLogementsAdresseIPE;DateCablageAdresse;EtatImmeuble;"
        "ReferencePM;DateInstallationPM;NombreLogementsPM;EtatPM\n"
        f"S;{site_count};20240110;DEPLOYE;PM;20240105;{pm_count};DEPLOYE"
    )


@pytest.fixture
def site(db):
    load(ftth_zones="reference,name\nZ,Nord")
    load("--zone", "Z", ipe=ipe(300, 24))
    return Site.objects.get()


def test_a_command_dates_the_counts_that_differ(site):
    result = load("--zone", "Z", "--changed-on", "2025-04-15", ipe=ipe(300, 30))
    assert ("1 added, 0 changed, 1 unchanged" in result.out, result.err) == (True, "")
    assert changes_of(site) == {"2025-04-15": {"dwellings": 30}}
    assert (Site.objects.get().dwellings, changes_of(Pm.objects.get())) == (24, {})
    for options in ((), ("--changed-on", "2025-05-15")):
        result = load("--zone", "Z", *options, ipe=ipe(300, 30))
        assert ("0 added, 0 changed, 2 unchanged" in result.out, result.err) == (True, "")


def test_a_command_without_a_day_corrects_the_latest_count_and_warns(site):
    load("--zone", "Z", "--changed-on", "2025-04-15", ipe=ipe(300, 30))
    assert "pass --changed-on" in load("--zone", "Z", ipe=ipe(310, 31)).err
    assert (Pm.objects.get().covered_dwellings, Site.objects.get().dwellings) == (310, 24)
    assert changes_of(site) == {"2025-04-15": {"dwellings": 31}}


def test_a_day_is_never_ignored(site):
    sites = "reference,dwellings\nS,30"
    assert "do not take --changed-on" in refusal("--changed-on", "2025-04-15", ftth_sites=sites)
    assert "pass --changed-on" in refusal("--zone", "Z", "--changed-on", "soon", ipe=ipe(300, 30))
    early = refusal("--zone", "Z", "--changed-on", "2024-01-06", ipe=ipe(300, 30))
    assert "S starts on 10/01/2024" in early


@pytest.mark.parametrize(
    ("answer", "first", "changes"),
    [
        ({"changed_on": "15/04/2025"}, 24, {"2025-04-15": {"dwellings": 30}}),
        ({"differences": "corrections"}, 30, {}),
    ],
)
def test_the_browser_asks_what_a_new_count_means(site, clerk, answer, first, changes):
    url = send(clerk, "ipe.csv", ipe(300, 30), zone="Z")
    assert "Give the day on which it changed" in page_text(clerk.get(url))
    clerk.post(f"{url}answer/", {"zone": "Z", **answer})
    work()
    confirm(clerk, url)
    assert (Site.objects.get().dwellings, changes_of(site)) == (first, changes)
