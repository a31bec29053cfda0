"""A correction cites only the facts that can have moved its amount."""

import re
from datetime import date

import pytest

from quotepart.billing.models import Charge
from tests.contracts.hta.conftest import TARIFFS
from tests.payments.support import invoice, on
from tests.support import CASES, attempt, bill, load, plain, run

GAS_TARIFFS = "tariff,valid_from,currency,peak_cents,winter_cents,block_cents\n"
GRIDS = "code,valid_from,structure,management,metering,power_prices,overrun_prices,energy_cents\n"


def cited(**which):
    """Return the facts that the pending corrections cite, without what was done to them."""
    corrections = Charge.objects.pending().exclude(corrects=None).filter(**which)
    assert corrections
    assert all(charge.changed_facts for charge in corrections)
    notes = (note for charge in corrections for note in charge.changed_facts)
    return {re.sub(r" \((ajout|modification|mise à jour).*", "", plain(note)) for note in notes}


def correct(until, **files):
    load(**files)
    run("recompute", "--until", until)


@pytest.fixture
def ftth(db):
    run("import_files", CASES / "ftth-lines/input")
    bill("--until", "2025-12-01")


@pytest.mark.parametrize(
    "unrelated",
    [
        {"ftth_prices": "item,valid_from,amount\nline.cofinanced.30,2026-06-01,4.10"},
        {"ftth_prices": "item,valid_from,amount\nline.gtr,2025-01-01,9"},
        {"ftth_lines": "reference,gtr\nL4,yes"},
        {"ftth_sites": "reference,dwellings\nS3,12"},
        {"ftth_pms": "reference,covered_dwellings\nPM2,330"},
        {"ftth_links": "reference,length_km\nN1,9.3"},
        {"ftth_zones": "reference,name\nZ2,Zone sud"},
        {"ftth_indices": "series,year,value\nwages,2005,100"},
        {
            "ftth_engagements": "reference,party,zone,received_on,rate_percent\n"
            "E9,ALPHA,Z1,2026-01-01,40"
        },
        {"ftth_services": "reference,party,zone,item,starts_on\nR,ALPHA,Z1,repair.plug,2025-01-01"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_the_end_of_a_line_is_the_only_cause_of_its_credit(ftth, unrelated):
    load(**unrelated)
    correct("2025-12-01", ftth_lines="reference,ends_on\nL3,2025-11-11")
    assert cited(party__reference="ALPHA", key__startswith="line.") == {"Ligne L3"}


@pytest.mark.parametrize(
    "change",
    [
        {"ftth_prices": "item,valid_from,amount\nline.cofinanced.30,2025-10-01,4.10"},
        {"ftth_prices": "item,valid_from,amount\nline.maintenance,2025-10-15,2"},
        {"ftth_sites": "reference,dwellings\nS3,12"},
        {"ftth_pms": "reference,covered_dwellings\nPM2,330"},
        {"ftth_links": "reference,length_km\nN1,9.3"},
        {"ftth_lines": "reference,offer\nL3,rented"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_lone_ftth_change_is_cited_by_all_that_it_corrects(ftth, change):
    correct("2025-12-01", **change)
    assert len(cited()) == 1


def test_a_price_is_cited_from_its_first_day(ftth):
    correct(
        "2025-12-01",
        ftth_prices="item,valid_from,amount\nline.rental,2025-12-01,20",
        ftth_lines="reference,ends_on\nL4,2025-11-11",
    )
    assert cited(kind="ftth.rental", due_on="2025-11-01") == {"Ligne L4"}
    assert len(cited(kind="ftth.rental", due_on="2025-12-01")) == 2


@pytest.fixture
def hta(office):
    load(
        hta_tariffs=TARIFFS
        + "    paid,2020-01-01,five,0,0,12/12/12/12/12,1/1/1/1/1,5/5/5/5/5,,,,,",
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\n"
        "C,A,P,2025-01-01,paid,400/400/400/400/400",
        **{"curve-P": "timestamp,kw,minutes\n2025-01-01,100,525600"},
    )
    bill("--until", "2025-06-01")


@pytest.mark.parametrize(
    "later",
    [
        {"hta_tariffs": GRIDS + "paid,2025-04-01,five,0,0,24/24/24/24/24,1/1/1/1/1,6/6/6/6/6"},
        {
            "hta_amendments": "reference,contract,type,effective_on,powers_kw\n"
            "AV,C,powers,2025-04-01,500/500/500/500/500"
        },
        {
            "hta_supplements": "reference,contract,type,starts_on,yearly_price\n"
            "S,C,report,2025-04-01,120"
        },
        {"hta_reactive": "contract,month,active_kwh,reactive_kvarh\nC,2025-02,1000,900"},
        {"hta_contracts": "reference,ends_on\nC,2025-05-01"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_the_energy_of_march_cites_its_curve_and_nothing_from_april(hta, later):
    load(**later)
    correct("2025-06-01", **{"curve-P": "timestamp,kw,minutes\n2025-03-10,200,1440"})
    assert [note[:6] for note in cited(key__startswith="2025-03-01/")] == ["Courbe"]
    if "hta_tariffs" in later:
        assert [note[:6] for note in cited(key="2025-04-01/power")] != ["Courbe"]


@pytest.mark.parametrize(
    "change",
    [
        {"hta_tariffs": GRIDS + "paid,2025-04-01,five,0,0,24/24/24/24/24,1/1/1/1/1,6/6/6/6/6"},
        {
            "hta_amendments": "reference,contract,type,effective_on,powers_kw\n"
            "AV,C,powers,2025-04-01,500/500/500/500/500"
        },
        {"hta_contracts": "reference,ends_on\nC,2025-04-15"},
        {"hta_contracts": "reference,powers_kw\nC,450/450/450/450/450"},
        {"curve-P": "timestamp,kw,minutes\n2025-03-31,500,1440"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_lone_hta_change_is_cited_by_all_that_it_corrects(hta, change):
    correct("2025-06-01", **change)
    assert len(cited()) == 1


def test_a_levy_year_is_cited_for_its_own_months_only(office):
    load(
        levy_years="year,coefficient\n2023,1.6\n2025,1.7",
        levy_points="reference,voltage,starts_on,power_kva\nL,low,2024-12-01,9",
        levy_suppliers="point,party,starts_on\nL,A,2024-12-01",
    )
    bill("--until", "2025-02-01")
    correct(
        "2025-02-01",
        levy_years="year,coefficient\n2023,1.5\n2024,2\n2025,2.1",
        levy_suppliers="point,party,starts_on\nL,B,2025-01-01",
    )
    assert [note[-4:] for note in cited(due_on="2025-01-01")] == ["2024"]


@pytest.fixture
def gas(office):
    load(
        gas_tariffs=GAS_TARIFFS + "1,2025-01-01,EUR,182,711.5,10",
        gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\nG,A,1,2025-01-01,2",
        gas_readings="contract,month,volume_m3\nG,2025-01,100\nG,2025-02,100",
    )
    bill("--until", "2025-03-01")


def test_a_month_of_gas_cites_nothing_from_the_next(gas):
    correct(
        "2025-03-01",
        gas_tariffs=GAS_TARIFFS + "1,2025-02-01,EUR,182,711.5,11",
        gas_readings="contract,month,volume_m3\nG,2025-01,90\nG,2025-02,90",
        gas_contracts="reference,ends_on\nG,2025-03-01",
    )
    assert [note[-10:] for note in cited(due_on="2025-02-01")] == ["G, 01/2025"]


def test_an_open_problem_keeps_a_change_only_for_what_it_holds_back(gas):
    load(gas_contracts="reference,provisional_rate_cents\nG,")
    assert not attempt("recompute", "--until", "2025-03-01").ok
    load(gas_readings="contract,month,volume_m3\nG,2025-02,90")
    assert not attempt("recompute", "--until", "2025-03-01").ok
    assert [note[-10:] for note in cited(kind="gas.distribution")] == ["G, 02/2025"]
    correct("2025-03-01", gas_contracts="reference,provisional_rate_cents\nG,2")
    assert any(note.endswith("G, 02/2025") for note in cited(kind="gas.balancing"))


def test_a_droit_de_suite_cites_no_later_connection_or_extension(street):
    bill()
    correct(
        date(2023, 1, 1),
        extensions="reference,length_m,cost,currency,completed_on,parent\n"
        "X,100,20000,EUR,2020-01-01,\nY,50,5000,EUR,2022-01-01,X",
        connections="reference,party,extension,connected_on,category,funds_extension\n"
        "R-C,C,Y,2022-01-01,domestic,yes\nR-D,D,X,2022-06-01,domestic,no",
    )
    assert cited() == {"Extension X"}


def test_interest_cites_no_terms_that_are_later_than_its_invoice(office):
    load(late_terms="valid_from,legal_percent,minimum\n2025-01-01,4,0")
    invoice("2025-03-03")
    with on("2025-06-01"):
        bill()
        correct("2025-06-01", late_terms="valid_from,legal_percent\n2025-01-01,5\n2025-03-10,6")
    assert len(cited()) == 1
