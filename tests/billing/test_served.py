"""The days that each tariff's charges pay for."""

import pytest

from quotepart.billing.models import Charge
from tests.payments.support import invoice, on, statement
from tests.support import CASES, export, load, page_text, run


def served(*kinds):
    """The due day and the period of each charge of these kinds, without their year."""
    columns = ("due_on", "served_from", "served_until")
    rows = (row for row in export("charges") if row["kind"] in kinds)
    return sorted({tuple(row[name][5:] for name in columns) for row in rows})


def test_hta_serves_its_month_until_the_contract_ends(office, viewer):
    load(
        hta_tariffs="code,valid_from,structure,management,metering,power_prices,overrun_prices,"
        "energy_cents\nfive,2020-01-01,five,0,0,12/12/12/12/12,1/1/1/1/1,1/1/1/1/1",
        hta_contracts="reference,party,point,starts_on,ends_on,tariff,powers_kw\n"
        "C,A,P,2025-10-01,2025-11-16,five,400/400/400/400/400",
        **{"curve-P": "timestamp,kw,minutes\n2025-10-01,100,90000"},
    )
    run("recompute", "--until", "2025-12-01")
    assert served("hta.power") == [("10-01", "10-01", "10-31"), ("11-01", "11-01", "11-15")]
    assert served("hta.energy") == [("11-01", "10-01", "10-31"), ("12-01", "11-01", "11-15")]
    assert list(export("charges")[0])[-3:] == ["explanation", "served_from", "served_until"]
    energy = Charge.objects.filter(kind="hta.energy").earliest("due_on")
    assert "Period served 01/10/2025 – 31/10/2025" in page_text(
        viewer.get(energy.get_absolute_url())
    )


def test_gas_serves_the_month_before_within_its_contract(db):
    run("import_files", CASES / "gas-tariffs" / "input")
    load(gas_contracts="reference,starts_on,ends_on\nG1,2025-12-10,2026-01-21")
    run("recompute", "--until", "2026-02-01")
    rows = (row for row in export("charges") if row["subject"] == "G1")
    assert {(row["served_from"], row["served_until"]) for row in rows} == {
        ("2025-12-10", "2025-12-31"),
        ("2026-01-01", "2026-01-20"),
    }


@pytest.mark.parametrize(("whole_months", "last_day"), [("no", "03-10"), ("yes", "03-31")])
def test_a_line_serves_the_days_that_it_is_billed_for(office, whole_months, last_day):
    load(
        ftth_zones=f"reference,name,bills_whole_months\nZ,Nord,{whole_months}",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nPM,Z,2020-03-10,100",
        ftth_sites="reference,pm,installed_on,dwellings\nS,PM,2020-05-04,10",
        ftth_lines="reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
        "L,A,S,O,rented,2025-02-20,2025-03-11,network",
    )
    run("recompute", "--until", "2025-04-01")
    assert served("ftth.rental") == [("02-20", "02-20", "02-28"), ("03-01", "03-01", last_day)]
    assert served("ftth.activation") == [("02-20", "02-20", "02-20")]


def test_interest_serves_the_late_days_and_the_fee_the_first_of_them(office):
    load(late_terms="valid_from,legal_percent,minimum,recovery_fee\n2025-01-01,10,0,40")
    document = invoice("2025-01-06")
    statement(f"2025-02-12,1200,{document}")
    with on("2025-03-01"):
        run("recompute")
    assert str(document.payable_on) == "2025-01-21"
    assert served("payment.interest") == [("02-01", "01-22", "01-31"), ("03-01", "02-01", "02-12")]
    assert served("payment.recovery_fee") == [("02-01", "01-22", "01-22")]
