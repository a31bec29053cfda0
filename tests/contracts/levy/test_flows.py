from datetime import date
from decimal import Decimal as D  # noqa: N817

import pytest
from django.utils import timezone

from quotepart.billing.models import Document
from quotepart.contracts.levy.models import Announcement, Point, Supply, Year
from quotepart.core.periods import add_months
from tests.facturx_checks import failed_rules, xml_of
from tests.support import (
    annex_rows,
    attempt,
    bill,
    form_errors,
    load,
    page_text,
    pdf_text,
    pending,
    refusal,
    run,
    work,
)

FEBRUARY = ("--until", "2024-02-01")


def test_a_statement_has_a_line_per_band_and_every_point_in_its_annex(brussels):
    bill(*FEBRUARY)
    statement = Document.objects.get()
    assert (statement.total.amount, statement.tax.amount) == (D("460.08"), 0)
    assert {row["item"] or row["subject"]: D(row["amount"]) for row in annex_rows(statement)} == {
        "L1": D("1.59"),
        "L2": D("1.59"),
        "L3": D("12.90"),
        "H1": 444,
    }
    text = pdf_text(statement.pdf.location.read_bytes())
    assert "Basse tension, de 6,01 à 9,6 kVA, janvier 2024" in text
    assert "2 points au 1er du mois × 1,59 € = 3,18 €" in text
    assert failed_rules(xml_of(statement)) == []


def test_many_high_voltage_points_share_a_line(brussels):
    points = [f"X{number}" for number in range(40)]
    load(
        levy_points="reference,voltage,starts_on,power_kva\n"
        + "\n".join(f"{point},high,2024-01-01,100.5" for point in points),
        levy_suppliers="point,party,starts_on\n" + "\n".join(f"{p},A,2024-01-01" for p in points),
    )
    bill(*FEBRUARY)
    statement = Document.objects.get()
    assert [line.amount for line in statement.lines.filter(kind="levy.high_voltage")] == [
        444 + 40 * D("111.56")
    ]
    assert len(annex_rows(statement)) == 44
    assert failed_rules(xml_of(statement)) == []


def test_a_late_switch_moves_only_its_points_from_the_next_1st(brussels):
    bill("--until", "2024-04-01")
    load(levy_suppliers="point,party,starts_on\nL1,B,2024-02-10\nH1,B,2024-03-01")
    run("recompute", "--until", "2024-04-01")
    assert pending() == [
        ("A", "2024-04-01", -444),
        ("A", "2024-04-01", D("-1.59")),
        ("B", "2024-04-01", D("1.59")),
        ("B", "2024-04-01", 444),
    ]
    run("issue")
    credit = Document.objects.get(type="credit_note")
    assert sorted(row["item"] or row["subject"] for row in annex_rows(credit)) == ["H1", "L1"]
    assert "Société B" not in pdf_text(credit.pdf.location.read_bytes())
    Supply.objects.get(point__reference="L1", party__reference="B").delete()
    run("issue")
    assert [each.total.amount for each in Document.objects.order_by("pk")][-2:] == [
        D("1.59"),
        D("-1.59"),
    ]
    run("audit")


def test_a_reinforcement_changes_the_band_and_a_closed_point_stops(brussels):
    load(
        levy_announcements="point,received_on,reason,power_kva,effective_on\n"
        "L1,2024-01-05,reinforcement,13,2024-01-20",
        levy_points="reference,ends_on\nL3,2024-02-01\nH1,2024-01-02",
    )
    run("recompute", "--until", "2024-03-01")
    assert [row[2] for row in pending() if row[1] == "2024-03-01"] == [D("1.59"), D("1.98")]


def test_a_late_reinforcement_corrects_the_months_of_the_annual_one_that_it_voids(brussels, viewer):
    header, until = "point,received_on,reason,power_kva,effective_on\n", ("--until", "2025-03-01")
    load(
        levy_years="year,coefficient\n2025,1",
        levy_announcements=f"{header}H1,2024-06-10,annual,300,",
    )
    bill(*until)
    load(
        levy_announcements=f"{header}H1,2024-11-04,reinforcement,1000,2024-12-01\n"
        "L3,2024-11-04,reinforcement,1,2025-01-15"
    )
    run("recompute", *until)
    corrections = [
        ("A", "2025-01-01", 666),
        ("A", "2025-02-01", 469),
        ("A", "2025-03-01", D("-7.80")),
        ("A", "2025-03-01", 469),
    ]
    assert pending() == corrections
    run("recompute", "--full", *until)
    assert pending() == corrections
    assert "300 Void" in page_text(viewer.get("/levy/announcement/"))

    Announcement.objects.filter(reason="reinforcement", point__reference="H1").get().delete()
    run("recompute", *until)
    assert pending() == [("A", "2025-03-01", D("-7.80"))]
    assert "300 01/01/2025" in page_text(viewer.get("/levy/announcement/"))


def test_the_advice_starts_from_the_reinforced_power_and_not_the_void_one(brussels, viewer):
    load(
        levy_announcements="point,received_on,reason,power_kva,effective_on\n"
        "H1,2024-06-10,annual,300,\nH1,2024-11-04,reinforcement,950,2024-12-01",
        levy_peaks="point,month,peak_kva\nH1,2024-12,700",
    )
    response = viewer.get(Point.objects.get(reference="H1").get_absolute_url())
    assert "950 kVA Power this month" in page_text(response)
    assert response.context["advice"].current.kva == 950


def test_a_year_without_a_coefficient_holds_back_only_its_months(brussels, manager):
    result = attempt("recompute", "--until", "2026-02-01")
    assert "The levy of 2025 waits" in result.err
    assert {day[:7] for _party, day, _amount in pending() if day > "2025-01-01"} == {"2026-02"}
    manager.post("/levy/year/add/", {"year": 2025, "july_index": "170", "base_index": "100"})
    assert Year.objects.get(year=2025).coefficient == D("1.7")
    assert "13.26" in page_text(manager.get(Year.objects.get(year=2025).get_absolute_url()))
    run("recompute", "--until", "2026-02-01")


def test_points_that_nobody_holds_are_never_dropped_silently(brussels):
    load(levy_points="reference,voltage,starts_on,power_kva\nL4,low,2024-01-01,9")
    assert "no supplier to bill: 1, such as L4" in attempt("recompute", *FEBRUARY).err
    load(levy_suppliers="point,party,starts_on\nL4,B,2024-01-15")
    assert "until their first supplier: 1, such as L4" in run("recompute", *FEBRUARY).err


def test_a_missing_peak_warns_only_where_there_usually_is_one(brussels):
    assert run("recompute", "--until", "2024-04-01").err == ""
    load(levy_peaks="point,month,peak_kva\nH1,2024-01,380\nH1,2024-02,390")
    assert "H1 has no peak for 03/2024" in run("recompute", "--until", "2024-04-01").err


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("H1,2024-04-16,move_in,300,2024-03-31", "until 15/04/2024"),
        ("H1,2024-04-16,reinforcement,300,", "A value is required"),
        ("H1,2024-07-01,annual,300,2025-01-01", "holds from 01/01/2026"),
        ("L1,2024-04-16,annual,6,", "nothing but a reinforcement"),
    ],
)
def test_unfit_announcements_are_refused(brussels, row, cause):
    assert cause in refusal(
        levy_announcements=f"point,received_on,reason,power_kva,effective_on\n{row}"
    )


def test_forms_say_what_a_point_or_a_peak_lacks(brussels, clerk):
    point = {"reference": "N", "voltage": "low", "starts_on": "01/01/2024", "protection": "fuse"}
    assert (
        "its rating and the wiring"
        in form_errors(clerk.post("/levy/point/add/", point))["power_kva"]
    )
    peak = {"point": Point.objects.get(reference="H1").pk, "month": "01/2024", "peak_kw": "300"}
    assert "cos φ" in form_errors(clerk.post("/levy/peak/add/", peak))["peak_kva"]
    assert "cos_phi" in form_errors(clerk.post("/levy/peak/add/", peak | {"cos_phi": "1.2"}))
    assert (
        "below the active"
        in form_errors(clerk.post("/levy/peak/add/", peak | {"peak_kva": "299"}))["peak_kva"]
    )
    late = {"point": peak["point"], "reason": "annual", "received_on": "01/12/9999", "power_kva": 1}
    assert "received_on" in form_errors(clerk.post("/levy/announcement/add/", late))


def test_the_page_and_the_letters_give_the_peak_and_the_advice(brussels, clerk, viewer):
    today = timezone.localdate()
    months = [add_months(today, -back) for back in range(1, 13)]
    rows = [f"H1,{month:%Y-%m},{330 if month == months[4] else 300}" for month in months]
    rows.append("H1,2162-10,4000")
    load(
        levy_peaks="point,month,peak_kva\n" + "\n".join(rows),
        levy_points="reference,voltage,starts_on,power_kva\nH2,high,2024-01-01,90",
    )
    point = Point.objects.get(reference="H1")
    page = page_text(viewer.get(point.get_absolute_url()))
    assert "330 kVA Highest peak of 36 months" in page
    assert "Advised 300 kVA 1 " in page
    job = clerk.post("/levy/point/letters/print/").url
    work()
    assert "H2 has neither a customer nor a supplier" in page_text(clerk.get(job))
    text = pdf_text(clerk.get(f"{job}pdf/").getvalue())
    assert text == pdf_text(viewer.get(f"{point.get_absolute_url()}letter/").content)
    year = today.year + (today > date(today.year, 6, 30))
    for words in ("Société C", f"30 juin {year}", "est de 330 kVA", "Annoncer 300 kVA"):
        assert words in text
    assert viewer.post("/levy/point/letters/print/").status_code == 403
