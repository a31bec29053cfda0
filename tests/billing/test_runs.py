import csv
import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Document
from quotepart.core.models import Job
from tests.support import CASES, load, page_text, run, work

DRAFTS = "/billing/document/drafts/"


def test_a_whole_run_is_shared_out_and_spares_what_changed_since(invoiced, manager, monkeypatch):
    monkeypatch.setattr("quotepart.billing.admin.runs._DRAFTS_PER_PAGE", 2)
    monkeypatch.setattr("quotepart.billing.tasks._DRAFTS_PER_SHARE", 2)
    invoiced.findings = [invoiced.owed(10, party=party) for party in "ABCD"]
    run("recompute")
    seen = re.search(r'name="all" value="([^"]+)"', manager.get(DRAFTS).text)[1]
    url = manager.post(f"{DRAFTS}issue/", {"all": seen}).url
    invoiced.findings[0] = invoiced.owed(11)
    run("recompute")
    assert "changed after you saw it" in page_text(
        manager.post(f"{DRAFTS}issue/", {"all": seen}, follow=True)
    )
    work()
    assert (Document.objects.count(), Job.objects.exclude(parent=None).count()) == (3, 2)
    assert "Documents issued: 3. Société A: The draft changed" in page_text(manager.get(url))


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
            [(it.fingerprint, it.document.total) for it in drafter.drafts(draft_keys())]
            for drafter in (Drafter(is_brief=True), Drafter())
        )
        assert brief == whole != []
        for key in draft_keys():
            issue_draft(key, None, None)
