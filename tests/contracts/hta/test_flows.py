from decimal import Decimal

import pytest

from quotepart.billing.models import Charge, Document, Party
from quotepart.contracts.hta.models import Contract, Tariff
from tests.facturx_checks import failed_rules, xml_of
from tests.support import (
    CASES,
    annex_rows,
    attempt,
    bill,
    by_kind,
    form_errors,
    load,
    page_text,
    pdf_text,
    refusal,
    run,
)

CONTRACTS = "reference,party,point,starts_on,tariff,powers_kw\n"
OUTAGES = "reference,contract,started_at,ended_at,cause\n"
FLAT = """
    code,valid_from,structure,management,metering,power_prices,overrun_prices,usage_price,usage_exponent
    flat,2020-01-01,flat,0,0,21.60,1.728,86.40,0.690
"""


def curve(*rows, point="P"):
    return {f"curve-{point}": "\n".join(["timestamp,kw,minutes", *rows])}


@pytest.fixture
def contract(office):
    """Return a contract that starts in June 2026, a summer month, and draws 100 kW all month."""
    load(
        hta_contracts=CONTRACTS + "C,A,P,2026-06-01,turpe-cu,200/200/200/200/200",
        **curve("2026-06-01,100,43200"),
    )
    return Contract.objects.get()


def test_the_invoice_shows_classes_chart_and_fills(db):
    run("import_files", CASES / "hta-turpe/input")
    result = run("recompute", "--until", "2026-03-01")
    assert "23 points of the curve of C1 were filled in" in result.err
    assert "C1 has no reactive reading for 02/2026" in result.err
    run("issue")
    invoice = Document.objects.get()
    text = pdf_text(invoice.pdf.location.read_bytes())
    for words in (
        "contrat C1",
        "Votre soutirage en janvier 2026",
        "Pointe 45 413 500 580 2 113,1",
        "Puissance maximale du jour",
    ):
        assert words in text
    assert failed_rules(xml_of(invoice)) == []
    rows = annex_rows(invoice)
    assert sum(Decimal(row["amount"]) for row in rows) == invoice.net.amount
    assert ["interpolé" in row["explanation"] for row in rows if row["kind"] == "note"] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("kw", "kind", "net"), [(150, "invoice", "4.04"), (50, "credit_note", "-4.04")]
)
def test_a_corrected_curve_gives_a_correction_either_way(contract, kw, kind, net):
    bill("--until", "2026-07-01")
    load(**curve(f"2026-06-02 08:00,{kw},480"))  # 400 kWh at 1.01 c€
    run("issue")
    assert (Document.objects.first().type, Document.objects.first().net.amount) == (
        kind,
        Decimal(net),
    )
    assert "Courbe P 06/2026" in Charge.objects.get(corrects__isnull=False).cause


def test_an_incomplete_month_holds_back_only_what_needs_its_curve(contract, viewer):
    load(hta_outages=OUTAGES + "O,C,02/07/2026 08:00,02/07/2026 14:00,network")
    assert (
        "lacks 4428 points, from 01/07/2026 00:00"
        in attempt("recompute", "--until", "2026-08-01").err
    )
    due = set(Charge.objects.filter(due_on="2026-08-01").values_list("kind", flat=True))
    assert due == {"hta.management", "hta.metering", "hta.power", "hta.cta", "hta.outage_rebate"}
    assert "Zero during an outage" in page_text(
        viewer.get(contract.get_absolute_url(), {"at": "2026-07-01"})
    )


def test_each_contract_has_its_own_invoice(contract):
    load(hta_contracts=CONTRACTS + "D,A,Q,2026-06-01,turpe-lu,1/1/1/1/1")
    bill("--until", "2026-06-01")
    assert sorted(Document.objects.values_list("contract", flat=True)) == ["C", "D"]


def test_a_month_begun_is_due_in_full_and_energy_stops_with_the_contract(contract):
    load(hta_contracts="reference,ends_on\nC,2026-06-02")
    run("recompute")
    sums = by_kind()
    # 16 full hours at 1.01 c€ and 8 off-peak at 0.69 c€
    assert (sums["power"], sums["energy"]) == (
        Decimal("240.17"),
        Decimal("16.16") + Decimal("5.52"),
    )


def test_grouped_points_add_their_curves_and_pay_for_their_lengths(contract):
    load(
        hta_contracts='reference,grouped_points,overhead_km,underground_km\nC,Q,2,"0,5"',
        **curve("2026-06-01,100,43190", "2026-06-30 23:50,150,10", point="Q"),
    )
    run("recompute", "--until", "2026-07-01")
    sums = by_kind()
    assert sums["overrun"] == Decimal("22.44")  # 50 kW at 0.4488 €
    assert sums["grouping"] == 2 * Decimal("28.67")  # (2 × 0.63 + 0.5 × 0.92) × 200 / 12


def test_a_backup_bears_the_cta_and_options_follow_their_indices(contract):
    load(
        issuer="bills_from\n2026-06-01",
        hta_supplements="""
            reference,contract,type,starts_on,yearly_price,cell_value,feeder_value,other_substation
            B,C,backup,2025-03-01,,10000,20000,yes
            M,C,metering,2025-03-01,120,,,no
        """,
    )
    assert (
        "“Public works (TP12)” of October 2024 is missing"
        in attempt("recompute", "--until", "2026-06-01").err
    )
    assert by_kind().keys() == {"management", "metering", "power", "service"}
    load(hta_indices="series,year,value\ntp12,2024,100\ntp12,2025,110")
    run("recompute", "--until", "2026-06-01")
    # (1,300 × 1.1 + 7.90 × 200) / 12, and 15 % of 41.65 + 31.37 + 240.17 + 250.83
    assert (by_kind()["backup"], by_kind()["cta"]) == (Decimal("250.83"), Decimal("84.60"))


def test_the_flat_tariffs_running_amount_restarts_each_year_and_never_reprices_the_past(office):
    load(
        hta_tariffs=FLAT,
        hta_contracts=CONTRACTS + "C,A,P,2025-01-01,flat,100",
        **curve("2025-01-01,100,570240"),
    )
    run("recompute", "--until", "2026-01-01")
    assert by_kind()["energy"] == 8640
    load(hta_tariffs=FLAT.replace("2020-01-01", "2025-12-01").replace("86.40", "172.80"))
    run("recompute", "--until", "2026-02-01")
    last = (
        Charge.objects.filter(kind="hta.energy")
        .order_by("-due_on")
        .values_list("amount", flat=True)
    )
    assert list(last[:3]) == [Decimal("1467.62"), Decimal("1467.62"), Decimal("710.14")]


def test_the_last_grid_warns_before_it_runs_out_and_is_a_problem_after(office):
    load(hta_contracts=CONTRACTS + "C,A,P,2027-07-01,turpe-cu,1/1/1/1/1")
    assert "runs out on 01/08/2027" in run("recompute", "--until", "2027-07-01").err
    assert "no grid for 08/2027" in attempt("recompute", "--until", "2027-08-01").err


def test_a_mobile_peak_needs_its_days(office):
    load(
        hta_contracts=CONTRACTS + "C,A,P,2026-01-01,turpe-cu-mobile,100/100/100/100/100",
        **curve("2026-01-01,100,44640"),
    )
    assert "No mobile peak day" in run("recompute", "--until", "2026-02-01").err
    load(hta_peak_days="day\n06/01/2026")
    run("recompute", "--until", "2026-02-01")
    assert Charge.objects.get(label__contains="pointe mobile").amount == Decimal("70.10")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"hta_contracts": "reference,powers_kw\nC,200/100/200/200/200"}, "never fall"),
        ({"hta_contracts": "reference,powers_kw\nC,200"}, "needs 5 values"),
        ({"hta_contracts": "reference,tariff\nC,turpe"}, "not one of: turpe-cu"),
        ({"hta_contracts": "reference,starts_on\nC,2026-06-02"}, "1st of a month"),
        ({"hta_contracts": "reference,connection_kw\nC,150"}, "above the connection power"),
        ({"hta_contracts": "reference,peak_hours\nC,25:00-26:00"}, "Write hours like this"),
        (
            {"hta_contracts": CONTRACTS + "D,B,P,2027-01-01,turpe-cu,1/1/1/1/1"},
            "has the point P at the same time",
        ),
        ({"hta_tariffs": FLAT.replace("flat,2020", "turpe-cu,2020")}, "one structure"),
        (
            {"hta_outages": OUTAGES + "O,C,25/10/2026 02:30,26/10/2026,works"},
            "Add its offset",
        ),
        (
            {"hta_reactive": "contract,month,active_kwh,reactive_kvarh\nC,15/01/2026,1,1"},
            "not a month",
        ),
        (curve("2026-06-01,100000,10"), "Are these W?"),
    ],
)
def test_refusals(contract, files, cause):
    assert cause in refusal(**files)


def test_a_contract_is_entered_in_the_browser(office, clerk):
    form = {
        "reference": "C",
        "party": Party.objects.get(reference="A").pk,
        "point": "P",
        "starts_on": "01/06/2026",
        "tariff": "turpe-cu",
        "meters": 1,
        "peak_hours": "8h30-10h30 / 17h-19h",
        "offpeak_hours": "22:00-06:00",
    }
    assert "powers_kw" in form_errors(clerk.post("/hta/contract/add/", form | {"powers_kw": "a/b"}))
    page = page_text(
        clerk.post(
            "/hta/contract/add/", form | {"powers_kw": "1 000/1 000/1 000/1 200/1 200"}, follow=True
        )
    )
    assert "1,000 / 1,000 / 1,000 / 1,200 / 1,200" in page
    assert "08:30-10:30/17:00-19:00" in page


def test_a_tariff_is_entered_as_the_contract_words_it(manager):
    form = {
        "code": "five",
        "valid_from": "01/01/2020",
        "structure": "five",
        "management": "1",
        "metering": "1",
        "energy_cents": "5/4/3/2/1",
        "overrun_prices": "1/1/1/1/1",
    }
    assert "power_prices" in form_errors(manager.post("/hta/tariff/add/", form))
    response = manager.post(
        "/hta/tariff/add/", form | {"a2": "9.24", "weights": "100/92/55/40/12"}, follow=True
    )
    assert Tariff.objects.get(code="five").power_prices == "9.24/8.5008/5.082/3.696/1.1088"
    assert "Winter, full hours 8.5008 0.92" in page_text(response)


def test_advice_as_a_page_and_a_pdf(contract, viewer):
    url = f"{contract.get_absolute_url()}advice/"
    assert "needs twelve complete months" in page_text(viewer.get(url))
    Tariff.objects.filter(valid_from="2026-08-01").update(ends_on=None)
    load(**curve("2025-07-01,100,482400"))
    assert "turpe-lu 100 / 100 / 100 / 100 / 100 kW" in page_text(viewer.get(url))
    assert "aurait réduit votre facture" in pdf_text(viewer.get(f"{url}pdf/").content)


def test_a_gap_is_mended_on_the_grouped_point_that_has_it(contract, clerk):
    load(hta_contracts="reference,grouped_points\nC,Q")
    assert "C (Q) lacks 4320 points" in attempt("recompute", "--until", "2026-07-01").err
    page = clerk.get(contract.get_absolute_url(), {"at": "2026-06-01"})
    assert [stretch[0].reference for stretch in page.context["stretches"]] == ["Q"]


def test_an_outage_that_the_curve_belies_gives_a_warning(contract):
    load(hta_outages=OUTAGES + "O,C,02/06/2026 08:00,02/06/2026 19:00,network")
    assert "drawn during the outage O" in run("recompute", "--until", "2026-07-01").err
