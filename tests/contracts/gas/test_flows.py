from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Document
from quotepart.contracts.gas.models import Contract, Reading
from tests.support import (
    CASES,
    attempt,
    bill,
    by_kind,
    form_errors,
    load,
    page_text,
    pdf_text,
    pending,
    refusal,
    run,
)

JANUARY = ("--until", "2026-01-01")


@pytest.fixture
def contracts(db):
    run("import_files", CASES / "gas-tariffs" / "input")


def test_an_invoice_shows_each_formula(contracts):
    bill(*JANUARY)
    invoice = Document.objects.get(contract="GM")
    assert (invoice.currency, invoice.tax.amount, invoice.total.amount) == ("CAD", 0, D("5427.62"))
    text = pdf_text(invoice.pdf.location.read_bytes())
    for words in ("= 1,867 ¢/m³", "13 270 m³ × 4,1 ¢/m³", "7,132 % ÷ 12 % × 28 % = 16,641 %"):
        assert words in text


def test_a_reading_from_before_the_contract_corrects_only_the_balancing(contracts):
    bill(*JANUARY)
    load(gas_readings="contract,month,volume_m3\nG1,2025-07,20000")
    bill(*JANUARY)
    line = Document.objects.get(type="credit_note").lines.get()
    assert (line.kind, line.previous_amount) == ("gas.balancing", D("1181.25"))
    assert "au lieu de 1,867" in line.cause


def test_a_short_history_needs_a_provisional_rate(contracts):
    Reading.objects.get(contract__reference="G1", month="2025-01-01").delete()
    assert "G1 has fewer than 12 months" in attempt("recompute", *JANUARY).err
    assert by_kind("SCHOOL") == {"distribution": D("5094.07")}
    load(gas_contracts="reference,provisional_rate_cents\nG1,-1.5")
    run("recompute", "--until", "2026-02-01")
    assert by_kind("SCHOOL")["balancing"] == D("-949.05") + D("1415.19")


def test_a_lost_reading_is_a_problem_and_takes_nothing_back(contracts):
    bill("--until", "2026-02-01")
    Reading.objects.get(contract__reference="G1", month="2025-12-01").delete()
    load(gas_readings="contract,month,peak_day_m3\nG4,2025-11,")
    errors = attempt("recompute", "--until", "2026-02-01").err
    assert "G1 has no reading for 12/2025" in errors
    assert "G4 needs its highest day of 11/2025" in errors
    assert pending() == []


def test_the_shipped_tariffs_warn_that_they_are_historical(office):
    load(
        gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\nG,A,3,2025-12-01,2",
        gas_readings="contract,month,volume_m3\nG,2025-12,100",
    )
    errors = attempt("recompute", *JANUARY).err
    assert "3, 01/10/1999 is historical" in errors
    assert "has no block prices" in errors
    assert by_kind() == {"balancing": 2}


@pytest.fixture
def monthly_charges(office):
    """The reduction of 3 % converts to 10 %, and the contract starts in mid-month."""
    load(
        gas_tariffs="tariff,valid_from,currency,peak_cents,winter_cents,td_max_percent,"
        "d_max_percent,block_cents,fixed_monthly,minimum_monthly\n"
        "3,2025-01-01,EUR,182,711.5,6,20,10,15.50,100",
        gas_contracts="reference,party,tariff,starts_on,td_reduction_percent,provisional_rate_cents\n"
        "G,A,3,2025-12-20,3,2",
    )


@pytest.mark.parametrize(
    ("volume", "amounts"),
    [
        (0, {"minimum": 100}),
        (
            1050,
            {"balancing": 21, "distribution": 105, "reduction": D("-10.50"), "minimum": D("5.50")},
        ),
        (2000, {"balancing": 40, "distribution": 200, "reduction": -20}),
    ],
)
def test_the_fixed_charge_and_the_minimum_are_due_whole(monthly_charges, volume, amounts):
    load(gas_readings=f"contract,month,volume_m3\nG,2025-12,{volume}")
    run("recompute", *JANUARY)
    assert by_kind() == amounts | {"fixed": D("15.50")}


def test_a_corrected_reading_takes_the_minimum_back(monthly_charges):
    load(gas_readings="contract,month,volume_m3\nG,2025-12,1050")
    bill(*JANUARY)
    text = pdf_text(Document.objects.get().pdf.location.read_bytes())
    assert "Minimum de 100,00 € − distribution nette de 94,50 € = 5,50 €" in text
    load(gas_readings="contract,month,volume_m3\nG,2025-12,2000")
    run("recompute", *JANUARY)
    assert [amount for _party, _day, amount in pending()] == [D("-9.50"), D("-5.50"), 19, 95]


def test_the_minimum_waits_while_distribution_is_unknown(monthly_charges):
    load(gas_readings="contract,month,volume_m3\nG,2025-12,1050")
    bill(*JANUARY)
    load(gas_tariffs="tariff,valid_from,block_cents\n3,2025-01-01,")
    assert "has no block prices" in attempt("recompute", *JANUARY).err
    assert pending() == []


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"gas_contracts": "reference,td_reduction_percent\nG4,6.001"}, "above the 6 %"),
        ({"gas_contracts": "reference,td_reduction_percent\nG1,1"}, "Tariff 1 has no reduction"),
        (
            {"gas_tariffs": "tariff,valid_from,td_max_percent\nM,2020-01-01,7"},
            "GM is above the 7 %",
        ),
        ({"gas_tariffs": "tariff,valid_from,block_cents\n1,2020-01-01,1/2"}, "One more than"),
        ({"gas_tariffs": "tariff,valid_from,block_limits_m3\n1,2020-01-01,9/9"}, "above the one"),
        (
            {"gas_tariffs": "tariff,valid_from,fixed_monthly\n1,2020-01-01,0.125"},
            "Too many decimals",
        ),
        (
            {"gas_tariffs": "tariff,valid_from,minimum_monthly\n1,2020-01-01,-1"},
            "cannot be negative",
        ),
        ({"gas_readings": "contract,month,peak_day_m3\nG4,2025-07,9541"}, "cannot exceed"),
        ({"gas_readings": "contract,month,peak_day_m3\nG4,2025-01,0"}, "below the average"),
    ],
)
def test_unfit_facts_are_refused(contracts, files, cause):
    assert cause in refusal(**files)


def test_a_mistyped_list_of_blocks_is_a_form_error(manager):
    tariff = {"tariff": "1", "valid_from": "01/01/2026", "block_limits_m3": "NaN/20"}
    assert "block_limits_m3" in form_errors(manager.post("/gas/tariff/add/", tariff))


def test_the_page_and_the_simulator_agree_with_the_bill(contracts, viewer):
    contract = Contract.objects.get(reference="G1")
    page = page_text(viewer.get(contract.get_absolute_url(), {"month": "2025-12"}))
    assert "1.867 ¢/m³ Balancing rate (December 2025)" in page
    volumes = {
        f"m{it.month.month}": it.volume_m3 for it in contract.readings.filter(month__year=2025)
    }
    asked = {"tariff": "1", "month": "12/2025", **volumes}
    assert "1.867 ¢/m³ Balancing rate" in page_text(viewer.get("/gas/contract/simulator/", asked))
    for wrong, cause in (
        ({"tariff": "4"}, "A value is required"),
        ({"month": "01/1990"}, "No gas tariff 1"),
        ({"m1": "-1"}, "greater than or equal to 0"),
    ):
        assert cause in page_text(viewer.get("/gas/contract/simulator/", asked | wrong))
    started = viewer.get("/gas/contract/simulator/", {"contract": contract.pk})
    assert started.context["form"].initial["m3"] == 53580
