from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.db import IntegrityError, connection, transaction
from django.utils import timezone
from python_calamine import CalamineWorkbook

from quotepart.billing.documents import issuing
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.models import (
    Charge,
    Counter,
    Document,
    DocumentFile,
    Issuer,
    Itemisation,
    Line,
)
from tests.support import (
    attempt,
    bill,
    export,
    issue_in_browser,
    load,
    page_text,
    pdf_text,
    pending,
    run,
    work,
)

YEAR = timezone.localdate().year


def numbers():
    return [row["number"] for row in export("documents")]


def test_a_manager_previews_then_issues(street, manager):
    run("recompute")
    preview = manager.get(f"/billing/document/drafts/{list_draft_keys()[1]}/pdf/")
    assert "Projet, sans numéro" in pdf_text(preview.content)
    assert not Counter.objects.exists()

    job = issue_in_browser(manager)
    work()
    assert f"DS-{YEAR}-000002 — Société B" in page_text(manager.get(job.get_absolute_url()))
    letter = Document.objects.get(party__reference="B")
    assert letter.issued_by == manager.user
    assert (
        manager.get(f"{letter.get_absolute_url()}pdf/").getvalue()
        == letter.pdf.location.read_bytes()
    )


def test_a_draft_that_changed_since_its_review_is_not_issued(street, manager):
    run("recompute")
    job = issue_in_browser(manager)
    load(extensions="reference,cost\nX,20000")
    work()
    assert "changed after you saw it" in page_text(manager.get(job.get_absolute_url()))
    assert numbers() == []


def test_a_stale_scope_is_recomputed_before_it_is_issued(street):
    run("recompute")
    load(extensions="reference,cost\nX,20000")
    run("issue")
    assert [row["total"] for row in export("documents")] == ["-8000.00", "8000.00"]


def test_a_dry_run_stores_nothing(street):
    assert "B  €4,000.00" in run("issue", "--dry-run").out
    assert (export("charges"), numbers()) == ([], [])


def test_without_an_issuer_nothing_is_issued(street):
    Issuer.objects.all().delete()
    assert "The issuer is not entered yet" in attempt("issue").err
    assert numbers() == []


def test_one_partys_failure_leaves_no_gap_and_spares_the_others(street, monkeypatch):
    assign_number = issuing.assign_number

    def fail_for_a(document):
        assign_number(document)
        if document.party.reference == "A":
            raise OSError("disk full")

    monkeypatch.setattr(issuing, "assign_number", fail_for_a)
    assert "Société A: Unexpected error: OSError (disk full)" in attempt("issue").err
    assert numbers() == [f"DS-{YEAR}-000001"]
    assert pending() == [("A", "2021-01-01", -4000)]


def test_each_year_has_its_series_and_dates_never_go_back(tariff, monkeypatch):
    for amount, today in enumerate((date(2030, 12, 31), date(2031, 1, 1), date(2030, 12, 31)), 1):
        monkeypatch.setattr(timezone, "localdate", lambda today=today: today)
        tariff.findings = [tariff.owed(amount)]
        run("recompute")
        result = attempt("issue")
    assert numbers() == ["DS-2030-000001", "DS-2031-000001"]
    assert "Check this machine's clock" in result.err


def test_a_pdf_that_could_not_be_written_comes_with_the_next_run(street, settings):
    settings.MEDIA_ROOT.mkdir()
    obstacle = settings.MEDIA_ROOT / "documents"
    obstacle.touch()
    assert "cannot be written" in attempt("issue").err
    assert "has no PDF yet" in attempt("audit").err
    load(parties="reference,name\nB,Renamed since")

    obstacle.unlink()
    run("issue")
    run("audit")
    assert len(numbers()) == 2
    assert "Renamed" not in pdf_text(Document.objects.first().pdf.location.read_bytes())


def test_lines_are_rounded_once_and_vat_once_per_rate(tariff):
    tariff.findings = [tariff.owed("0.025", key=str(number)) for number in range(3)]
    bill()
    document = Document.objects.get()
    assert (document.net.amount, document.tax.amount) == (Decimal("0.09"), Decimal("0.02"))


def test_vat_goes_by_date_and_currency_and_a_correction_keeps_the_billed_rate(tariff):
    header = "kind,currency,valid_from,vat_percent,account\n"
    load(tax_settings=header + 'test.fee,EUR,2021-01-01,"5,5 %",7061')
    tariff.findings = [
        tariff.owed(100),
        tariff.owed(100, due_on="2021-01-01"),
        tariff.owed(100, currency="XOF"),
    ]
    bill()
    assert list(Line.objects.order_by("pk").values_list("vat_percent", "account")) == [
        (20, "706"),
        (Decimal("5.5"), "7061"),
        (None, "706"),
    ]
    load(tax_settings=header + "test.fee,EUR,2019-01-01,10,")
    del tariff.findings[0]
    bill()
    assert Document.objects.first().tax.amount == -20


def copy_of(row, **changes):
    values = {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}
    return type(row).objects.create(**values | {"id": None} | changes)


def execute(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


TAMPERING = {
    "edit a document": lambda: Document.objects.update(title="Other"),
    "unseal a document": lambda: Document.objects.update(is_sealed=False),
    "edit a line": lambda: Line.objects.update(amount=1),
    "edit a charge": lambda: Charge.objects.documented().update(amount=1),
    "free a charge": lambda: Charge.objects.documented().update(line=None),
    "replace a hash": lambda: DocumentFile.objects.update(sha256="0"),
    "add a line": lambda: copy_of(Line.objects.first(), position=9),
    "add a charge": lambda: copy_of(Charge.objects.documented().first()),
    "attach a charge": lambda: Charge.objects.pending().update(line=Line.objects.first()),
    "itemise again": lambda: Itemisation.objects.create(
        charge=Charge.objects.documented()[0], content=b""
    ),
    "add a second PDF": lambda: copy_of(DocumentFile.objects.first()),
    **{
        f"delete from {table}": lambda table=table: execute(f"DELETE FROM billing_{table}")
        for table in ("document", "line", "charge", "documentfile")
    },
}


def test_the_database_itself_refuses_to_change_what_was_issued(street):
    bill()
    load(extensions="reference,cost\nX,20000")
    run("recompute")
    for tamper in TAMPERING.values():
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            tamper()


def test_the_back_ends_own_shortcut_is_refused_too(street):
    bill()
    shortcut = {
        "sqlite": "INSERT OR REPLACE INTO billing_documentfile SELECT * FROM billing_documentfile",
        "postgresql": "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE billing_documentfile",
    }
    with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
        execute(shortcut[connection.vendor])


def test_users_text_stays_text(street, viewer):
    name = '=1+1 <img src="file:///etc/hostname"> {{ 7 }}'
    load(parties='reference;name\nB;"{}"'.format(name.replace('"', '""')))
    load(connections="reference,party,extension,connected_on,category\n=R,C,X,2022-01-01,domestic")
    bill()
    letter = Document.objects.filter(party__reference="B").first()
    assert name in pdf_text(letter.pdf.location.read_bytes())
    assert name in page_text(viewer.get(letter.get_absolute_url()))
    assert "'=R → R-A" in [row["subject"] for row in export("charges")]
    workbook = viewer.get("/billing/charge/export/", {"q": "=R"}).getvalue()
    rows = CalamineWorkbook.from_filelike(BytesIO(workbook)).get_sheet_by_index(0).to_python()
    assert {row[3] for row in rows} == {"Subject", "=R → R-A", "=R → R-B"}
