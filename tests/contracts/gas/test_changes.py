from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Charge
from quotepart.contracts.gas.models import Contract, ContractChange
from tests.support import CASES, attempt, bill, export, load, page_text, pending, refusal, run

FEBRUARY = ("--until", "2026-02-01")
CHANGES = "reference,changed_on,tariff,td_reduction_percent,daily_readings\n"


@pytest.fixture
def billed(db):
    """The worked case, billed for December 2025 and January 2026."""
    run("import_files", CASES / "gas-tariffs" / "input")
    bill(*FEBRUARY)


def owed(reference, due_on):
    """Each kind's total for one contract and due date."""
    sums = {}
    for row in export("charges"):
        if (row["subject"], row["due_on"]) == (reference, due_on):
            sums[row["kind"]] = sums.get(row["kind"], 0) + D(row["amount"])
    return {kind: amount for kind, amount in sums.items() if amount}


@pytest.mark.parametrize("values", ["M,7.132,no", "5,48.521,no", "1,0,yes", "3,2,yes"])
def test_a_change_bills_like_a_correction_but_only_from_its_month(billed, values):
    december, january = owed("G1", "2026-01-01"), owed("G1", "2026-02-01")
    load(gas_contracts=f"{CHANGES}G1,2026-01-01,{values}")
    run("recompute", *FEBRUARY)
    changed = owed("G1", "2026-02-01")
    assert changed != january
    assert owed("G1", "2026-01-01") == december

    ContractChange.objects.get().delete()
    load(gas_contracts=f"{CHANGES}G1,,{values}")
    run("recompute", *FEBRUARY)
    assert owed("G1", "2026-02-01") == changed


def test_a_reduction_ends_with_zero(billed):
    assert "Tariff 1 has no reduction" in refusal(gas_contracts=f"{CHANGES}GM,2026-01-01,1,,")
    reduction = owed("GM", "2026-02-01")["gas.reduction"]
    load(gas_contracts=f"{CHANGES}GM,2026-01-01,,0,")
    run("recompute", *FEBRUARY)
    assert pending() == [("HOTEL", "2026-02-01", -reduction)]


def test_a_new_price_reaches_a_contract_that_changed_to_its_tariff(billed):
    load(gas_contracts=f"{CHANGES}G1,2026-01-01,3,,")
    bill(*FEBRUARY)
    load(gas_tariffs="tariff,valid_from,fixed_monthly\n3,2020-01-01,12")
    run("recompute", *FEBRUARY)
    assert pending() == [("SCHOOL", "2026-02-01", 12)]


def test_a_reduction_must_fit_the_tariff_of_its_own_months(billed):
    assert "GM is above the 6 %" in refusal(gas_contracts=f"{CHANGES}GM,2026-01-01,3,,")
    load(gas_contracts=f"{CHANGES}G1,2026-01-01,3,5,\nG1,2026-03-01,,1,")
    tariff = (
        "tariff,valid_from,currency,peak_cents,winter_cents,td_max_percent,d_max_percent\n"
        "3,{},CAD,182,711.5,4,19"
    )
    assert "G1 is above the 4 %" in refusal(gas_tariffs=tariff.format("2026-02-01"))
    load(gas_tariffs=tariff.format("2026-02-02"))


def test_a_change_to_tariff_4_needs_the_past_winters_highest_days(billed):
    load(
        gas_contracts=f"{CHANGES}G1,2026-01-01,4,,",
        gas_readings="contract,month,peak_day_m3\nG1,2025-02,",
    )
    assert "G1 needs its highest day of 02/2025" in attempt("recompute", *FEBRUARY).err


def test_pages_show_each_month_on_its_own_tariff(billed, viewer):
    load(gas_contracts=f"{CHANGES}G1,2026-01-01,5,,yes")
    run("recompute", *FEBRUARY)
    contract = Contract.objects.get(reference="G1")
    for month, code in (("2025-12", "1"), ("2026-01", "5")):
        context = viewer.get(contract.get_absolute_url(), {"month": month}).context
        assert context["tariff"].tariff == code
    initial = (
        viewer.get("/gas/contract/simulator/", {"contract": contract.pk}).context["form"].initial
    )
    assert (initial["tariff"], initial["daily_readings"]) == ("5", True)
    page = page_text(viewer.get(Charge.objects.pending().first().get_absolute_url()))
    assert "G1, 01/01/2026" in page
    assert "5, 01/01/2020" in page
