import csv
import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Document, Party, TaxSetting
from quotepart.core.models import Job
from tests.forms import submit
from tests.support import CASES, issue_in_browser, load, page_text, run, work

DRAFTS = "/billing/document/drafts/"
ISSUE_TICKED, CONFIRM = "Issue the ticked documents", "Confirm and issue"


@pytest.fixture
def two_activities(invoiced, street):
    """The letters of A and B for their extension, and invoices to C and D in two currencies."""
    invoiced.findings = [
        invoiced.owed(100, party="C"),
        invoiced.owed(50, party="D"),
        invoiced.owed(7000, party="D", currency="XOF"),
    ]
    run("recompute")
    return invoiced


def issued():
    work()
    return sorted(Document.objects.values_list("party__reference", "total"))


def test_nothing_is_issued_before_its_count_and_totals_are_confirmed(two_activities, manager):
    page = submit(manager, manager.get(DRAFTS), ISSUE_TICKED, untick=["Société C"])
    assert issued() == []
    assert "4 documents will be issued" in page_text(page)
    assert "EUR 3 €4,060.00 -€4,000.00 €60.00 XOF 1 F CFA 7,000" in page_text(page)
    submit(manager, page, CONFIRM)
    assert issued() == [("A", -4000), ("B", 4000), ("D", 60), ("D", 7000)]


def test_an_unticked_activity_is_left_out_without_pressing_show(two_activities, manager):
    page = submit(manager, manager.get(DRAFTS), ISSUE_TICKED, untick=["Network extensions"])
    submit(manager, page, CONFIRM)
    assert issued() == [("C", 120), ("D", 60), ("D", 7000)]


@pytest.mark.parametrize("button", ["Show", ISSUE_TICKED, "Issue all"])
def test_unticking_every_activity_chooses_none(two_activities, manager, monkeypatch, button):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 2)
    labels = [str(each.label) for each in ACTIVITIES.values()]
    text = page_text(submit(manager, manager.get(DRAFTS), button, untick=labels))
    assert "Tick at least one activity." in text
    assert "Société" not in text
    assert issued() == []


def test_an_address_that_names_only_a_day_shows_its_activities_ticked(two_activities, manager):
    page = manager.get(DRAFTS, {"until": "2020-06-01"})
    assert page.context["form"]["activity"].value() == list(ACTIVITIES)


@pytest.mark.parametrize("button", [ISSUE_TICKED, "Issue all"])
def test_a_day_that_was_typed_but_not_shown_is_shown_first(
    two_activities, manager, monkeypatch, button
):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 2)
    text = page_text(submit(manager, manager.get(DRAFTS), button, until="01/06/2020"))
    assert "You changed the day" in text
    assert "Settlement letter" not in text
    assert issued() == []


def test_unticked_drafts_stay_so_when_the_list_is_shown_again(two_activities, manager):
    page = submit(manager, manager.get(DRAFTS), "Show", untick=["Société C", "Network extensions"])
    assert "Ticked ( 2 ) €60.00 F CFA 7,000" in page_text(page)
    page = submit(manager, submit(manager, page, ISSUE_TICKED), "Go back")
    submit(manager, submit(manager, page, ISSUE_TICKED), CONFIRM)
    assert issued() == [("D", 60), ("D", 7000)]


def test_a_draft_that_changed_since_the_list_is_left_out_of_the_count(two_activities, manager):
    page = manager.get(DRAFTS)
    load(extensions="reference,cost\nX,20000")
    run("recompute")
    page = submit(manager, page, ISSUE_TICKED)
    assert "3 documents will be issued" in page_text(page)
    assert "Société A: The draft changed after you saw it" in page_text(page)
    submit(manager, page, CONFIRM)
    assert [party for party, _total in issued()] == ["C", "D", "D"]


def test_a_whole_run_counts_every_page_but_no_draft_with_a_problem(
    two_activities, manager, monkeypatch
):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 2)
    Party.objects.filter(reference="C").update(siren="")
    page = submit(manager, manager.get(DRAFTS), "Issue all", untick=["Network extensions"])
    assert re.search("2 documents will be issued.*Left out.*Société C", page_text(page))
    submit(manager, page, CONFIRM)
    assert issued() == [("D", 60), ("D", 7000)]


def test_a_whole_run_is_shared_out_and_spares_what_changed_since(invoiced, manager, monkeypatch):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 2)
    monkeypatch.setattr("quotepart.billing.tasks._DRAFTS_PER_SHARE", 2)
    invoiced.findings = [invoiced.owed(10, party=party) for party in "ABCD"]
    run("recompute")
    confirmation = submit(manager, manager.get(DRAFTS), "Issue all")
    invoiced.findings[0] = invoiced.owed(11)
    run("recompute")
    url = submit(manager, confirmation, CONFIRM).request["PATH_INFO"]
    work()
    assert (Document.objects.count(), Job.objects.exclude(parent=None).count()) == (3, 2)
    assert "Documents issued: 3. Société A: The draft changed" in page_text(manager.get(url))


def test_a_new_vat_rate_holds_back_a_whole_run_that_was_confirmed(invoiced, manager, monkeypatch):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 1)
    invoiced.findings = [invoiced.owed(10, party=party) for party in "AB"]
    run("recompute")
    confirmation = submit(manager, manager.get(DRAFTS), "Issue all")
    setting = {"kind": "test.fee", "currency": "EUR", "valid_from": date(2019, 1, 1)}
    TaxSetting.objects.create(**setting, vat_percent=10, account="706")
    submit(manager, confirmation, CONFIRM)
    assert issued() == []


def test_more_drafts_take_no_more_queries(invoiced, manager):
    counts = []
    for parties in ("A", "ABCD"):
        invoiced.findings = [invoiced.owed(10, party=party) for party in parties]
        run("recompute")
        with CaptureQueriesContext(connection) as queries:
            manager.get(DRAFTS)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_long_list_leaves_as_a_stream(invoiced, viewer, monkeypatch):
    monkeypatch.setattr("quotepart.core.admin.pages.MAX_XLSX_ROWS", 2)
    invoiced.findings = [invoiced.owed(10, party=party) for party in "ABC"]
    run("recompute")
    response = viewer.get("/billing/charge/export/")
    rows = list(csv.DictReader(response.getvalue().decode().splitlines()))
    assert response.streaming
    assert [(row["Party"], row["Amount"]) for row in rows] == [
        (f"Société {it}", "10") for it in "CBA"
    ]


def test_brief_drafts_agree_with_whole_ones(db):
    run("import_files", CASES / "ftth-cofinancing" / "input")
    for day in ("2023-02-06", "2023-02-07"):
        load(ftth_engagements=f"reference,received_on\nE3,{day}")
        run("recompute")
        brief, whole = (
            [(it.fingerprint, it.document.total) for it in drafter.drafts(list_draft_keys())]
            for drafter in (Drafter(is_brief=True), Drafter())
        )
        assert brief == whole != []
        for key in list_draft_keys():
            issue_draft(key, None, None)


def test_issuing_one_side_of_a_taxed_pool_leaves_the_other_as_it_was_confirmed(street, manager):
    load(
        tax_settings="kind,currency,valid_from,vat_percent\nextension.contribution,EUR,2020-01-01,20"
    )
    run("recompute")
    job = issue_in_browser(manager)
    work()
    job.refresh_from_db()
    assert (job.status, Document.objects.count()) == ("done", 2)
