"""The reports *Revenue* and *Cut-off*."""

import csv
import io
import re
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal as D  # noqa: N817
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Document, Scope
from quotepart.core.models import Job
from quotepart.core.money import round_to_unit
from quotepart.payments.accounting.completeness import find_gaps
from quotepart.payments.accounting.cut_off import build_cut_off
from quotepart.payments.desk.rebilling import cancel_document
from quotepart.payments.rules.cut_off import round_parts, split_at
from tests.payments.support import on
from tests.payments.test_terms import MANDATE, debit
from tests.support import attempt, export, load, page_text, run

REVENUE, CUT_OFF = "/payments/balance/revenue/", "/payments/balance/cut-off/"
DAYS = st.dates(date(2024, 1, 1), date(2025, 3, 31))
AMOUNTS = st.decimals(-(10**9), 10**9, places=6)
SERVICE = "reference,zone,item,starts_on,party,description,amount\nS,Z,quote,2024-12-02,B,Travaux,"


@given(AMOUNTS, DAYS, st.integers(1, 400), DAYS)
def test_an_amount_is_earned_in_equal_parts_on_each_of_its_days(amount, first, count, day):
    days = [first + timedelta(at) for at in range(count)]
    earned, deferred = split_at(day, amount, first, days[-1])
    assert earned + deferred == amount
    assert earned == sum(Fraction(amount) / count for each in days if each <= day)
    assert split_at(day, -amount, first, days[-1]) == (-earned, -deferred)


@given(st.lists(AMOUNTS.map(Fraction)), st.sampled_from(["EUR", "XOF"]))
def test_rounded_parts_add_up_to_the_rounded_whole(parts, currency):
    rounded = list(round_parts(parts, currency))
    assert sum(rounded) == round_to_unit(sum(parts), currency)
    unit = Fraction(1, 100) if currency == "EUR" else 1
    assert all(abs(Fraction(it) - part) <= unit for it, part in zip(rounded, parts, strict=True))


def bill_on(day):
    """Issue without the PDFs, which no report reads."""
    with on(day):
        run("recompute")
        for key in list_draft_keys():
            issue_draft(key, None, None)


def cut_off(day):
    rows = build_cut_off(date.fromisoformat(day)).get("EUR", [])
    return {row.heading.kind: row.amounts for row in rows}


def sheet(response):
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(response.getvalue()))
    return workbook.get_sheet_by_index(0).to_python()


@pytest.fixture
def contract(bank):
    """From December 2024, A owes 400 € a month in advance and 24 € a day in arrears.

    The curve ends with February.
    """
    load(
        hta_tariffs="code,valid_from,structure,management,metering,power_prices,overrun_prices,"
        "energy_cents\nfive,2020-01-01,five,0,0,12/12/12/12/12,1/1/1/1/1,1/1/1/1/1",
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\n"
        "C,A,P,2024-12-01,five,400/400/400/400/400",
        **{"curve-P": f"timestamp,kw,minutes\n2024-12-01,100,{90 * 1440}"},
    )


def test_revenue_equals_the_sales_journal_and_shows_passing_money_apart(contract, street, viewer):
    load(ftth_zones="reference,name\nZ,Zone", ftth_services=f"{SERVICE}1000")
    bill_on("2024-12-05")
    load(mandates=MANDATE, payment_terms=debit(15), euribor="month,rate_percent\n2024-12,3.8")
    load(ftth_services=f"{SERVICE}900")
    bill_on("2025-01-06")
    load(ftth_services=f"{SERVICE}850")
    bill_on("2025-03-01")

    lines = run("export", "revenue", "--year", "2025").out.splitlines()
    assert lines[0] == "month,activity,kind,currency,net"
    assert {
        "2025-01,ftth,ftth.service,EUR,-100.00",
        "2025-01,hta,hta.energy,EUR,744.00",
        "2025-01,hta,terms.discount,EUR,-1.72",
    } <= set(lines)
    earlier = run("export", "revenue", "--year", "2024").out.splitlines()
    assert "2024-12,extensions,extension.contribution,EUR,4000.00" in earlier
    exported, journal = Counter(), Counter()
    for row in csv.DictReader(lines):
        exported[row["month"].replace("-", "")] += D(row["net"])
    fec = io.StringIO(run("export", "fec", "--year", "2025").out)
    for row in csv.DictReader(fec, delimiter="\t"):
        if row["CompteNum"][:3] not in ("411", "445"):
            credit, debited = (D(row[side].replace(",", ".")) for side in ("Credit", "Debit"))
            journal[row["EcritureDate"][:6]] += credit - debited
    assert exported == journal
    discount = next(row for row in export("charges") if row["kind"] == "terms.discount")
    assert (discount["served_from"], discount["served_until"]) == ("2025-01-06", "2025-01-06")

    text = page_text(viewer.get(REVENUE))
    assert "January €1,044.00 €0.00 February €0.00 €0.00 March €2,166.00 €0.00" in text
    assert "By activity and kind · Whole year" in text
    assert "Total · Revenue €3,210.00 €1,400.00" in text
    assert "Contribution to an extension €0.00 €4,000.00" in text.partition("passes through")[2]
    assert "Total · Revenue €0.00 €1,400.00" in page_text(viewer.get(REVENUE, {"month": 12}))
    rows = sheet(viewer.get(REVENUE, {"year": 2025, "xlsx": ""}))
    assert ["2025-12", "Revenue", "Fibre (FTTH)", "FTTH service or repair", "EUR", 0, 1000] in rows


def test_bad_choices_are_explained_and_an_empty_office_has_no_figure(viewer):
    for options in ([], ["--year", "25"], ["--year", "0000"], ["--year", "deux"]):
        assert "Give --year" in attempt("export", "revenue", *options).err
    assert "No document was issued in 2025" in run("export", "revenue", "--year", "2025").err
    assert "No document was issued" in page_text(viewer.get(REVENUE))
    assert "No known charge" in page_text(viewer.get(CUT_OFF))
    for url, query in (
        (REVENUE, {"year": "0"}),
        (REVENUE, {"month": "13"}),
        (REVENUE, {"currency": "<b>"}),
        (CUT_OFF, {"day": "31/02/2025"}),
        (CUT_OFF, {"day": "31/12/9999"}),
        (CUT_OFF, {"day": ""}),
    ):
        assert list(viewer.get(url, query | {"xlsx": ""}).context["form"].errors) == list(query)


def test_the_cut_off_prorates_and_stays_the_same_as_charges_are_rebilled(contract, viewer):
    load(
        mandates=MANDATE,
        payment_terms=debit(15),
        euribor="month,rate_percent\n2024-09,3\n2024-12,3",
    )
    bill_on("2024-12-05")
    with on("2025-02-01"):
        run("recompute")
    expected = {
        "2024-11-30": {},
        "2024-12-04": {"hta.energy": (96, 0), "hta.power": (D("51.61"), 0)},
        "2024-12-05": {"hta.energy": (120, 0), "hta.power": (0, D("335.48"))},
        "2024-12-31": {"hta.energy": (744, 0)},
        "2025-01-10": {"hta.energy": (984, 0), "hta.power": (D("129.03"), 0)},
    }
    assert {day: cut_off(day) for day in expected} == expected
    bill_on("2025-02-01")
    assert {day: cut_off(day) for day in expected} == expected
    with on("2025-02-03"):
        for document in list(Document.objects.all()):
            cancel_document(document, "Mauvaise adresse", None)
    assert {day: cut_off(day) for day in expected} == expected
    bill_on("2025-02-04")
    assert Document.objects.exclude(replaces=None).count() == 2
    assert {day: cut_off(day) for day in expected} == expected
    power = [
        row for row in run("export", "revenue", "--year", "2024").out.split() if "power" in row
    ]
    assert power == ["2024-12,hta,hta.power,EUR,400.00"]
    # On its day of issue, a run that was computed ahead has billed a month that has not begun.
    with on("2025-02-20"):
        run("recompute", "--until", "2025-03-01")
        for key in list_draft_keys(date(2025, 3, 1)):
            issue_draft(key, None, None)
    assert cut_off("2025-02-21") == {"hta.energy": (0, 168), "hta.power": (0, 500)}

    with on("2025-02-21"):
        text = page_text(viewer.get(CUT_OFF, {"day": "10/01/2025"}))
        rows = sheet(viewer.get(CUT_OFF, {"day": "10/01/2025", "xlsx": ""}))
    assert "Total · Revenue €1,113.03 €0.00" in text
    assert "incomplete" not in text
    assert [row[2:] for row in rows[1:]] == [
        ["Energy drawn", "A", "Société A", "EUR", 984, 0],
        ["Subscribed power", "A", "Société A", "EUR", 129.03, 0],
    ]


def test_the_cut_off_says_why_it_is_incomplete_and_leads_to_the_remedy(contract, viewer):
    def gaps(today, day="2025-01-31"):
        with on(today):
            return " ".join(gap.cause for gap in find_gaps(date.fromisoformat(day)))

    bill_on("2025-01-31")
    assert gaps("2025-01-31", "2024-12-31") == ""
    assert "is only known from 01/02/2025" in gaps("2025-01-31")
    assert "not computed up to 01/02/2025" in gaps("2025-02-01")
    with on("2025-04-01"):
        assert "lacks" in attempt("recompute").err
    assert gaps("2025-04-01", "2025-02-28") == ""
    assert gaps("2025-04-01", "2025-03-31") == "1 problem holds charges back."
    with on("2025-04-01"):
        page, file = (viewer.get(CUT_OFF, query) for query in ({}, {"xlsx": ""}))
        assert "These figures are incomplete. 1 problem" in page_text(page)
        assert "The curve of C lacks" in page_text(viewer.get(page.context["gaps"][0].remedy.url))
    assert "incomplet.xlsx" in file["Content-Disposition"]
    assert sheet(file)[1][:2] == ["These figures are incomplete.", "1 problem holds charges back."]

    load(late_terms="valid_from,legal_percent\n2025-01-01,10", issuer="bills_from\n2025-02-01")
    assert "only holds the charges that are due from 01/02/2025" in gaps("2025-04-01")
    assert "Some amounts are out of date" in gaps("2025-04-01")
    job = Job.objects.create(kind="recompute", status="failed", sent_at="2025-04-01T00:00Z")
    Scope.objects.update(failed_job=job)
    assert "A computation failed" in gaps("2025-04-01")
    Scope.objects.filter(activity="penalties").delete()
    assert "interest on some late invoices" in gaps("2025-04-01")


def test_a_negative_month_is_drawn_below_the_axis(office, viewer):
    load(ftth_zones="reference,name\nZ,Zone", ftth_services=f"{SERVICE}3000000")
    bill_on("2024-12-05")
    load(ftth_services=f"{SERVICE}2000000")
    bill_on("2025-01-06")
    chart = viewer.get(REVENUE).context["chart"]
    heights = {label: y for y, label in chart.levels}
    (*_this_year, bars), _last_year = chart.drawn
    start, end = map(int, re.match(r"M\d+ (\d+)V(\d+)", bars).groups())
    assert chart.unit == "M EUR"
    assert start == heights["0"] < end < heights["-2"] == chart.bottom
