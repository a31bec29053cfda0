"""Driving the product as its users do."""

import csv
import html
import io
import re
import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

from django.core.management import CommandError, call_command
from django.db import transaction
from pypdf import PdfReader

from quotepart.core.jobs.runner import run_job
from quotepart.core.models import Job
from tests.forms import submit

CASES = Path(__file__).parent / "cases"

ISSUER = """
    name,address,postcode,city,country,siren,vat_number,email,iban
    Régie,1 rue Haute,79000,Niort,FR,100000009,FR88100000009,r@example.org,FR7630006000011234567890189
"""  # noqa: E501
PARTIES = """
    reference,name,address,postcode,city,country,siren,vat_number,email
    A,Société A,2 rue Basse,79000,Niort,FR,200000008,FR37200000008,a@example.org
    B,Société B,3 rue Basse,79000,Niort,FR,200000016,FR61200000016,b@example.org
    C,Société C,4 rue Basse,79000,Niort,FR,200000024,FR85200000024,c@example.org
    D,Société D,5 rue Basse,79000,Niort,FR,200000032,FR12200000032,d@example.org
"""


@dataclass
class Result:
    ok: bool
    out: str
    err: str


def attempt(*arguments):
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command(*map(str, arguments), stdout=out, stderr=err)
    except CommandError as error:
        return Result(False, out.getvalue(), f"{err.getvalue()}{error}")
    return Result(True, out.getvalue(), err.getvalue())


def run(*arguments):
    result = attempt(*arguments)
    assert result.ok, result.err
    return result


def try_load(*options, **files):
    """Imports each keyword as a file of that kind: text is CSV, and bytes go as they are."""
    with tempfile.TemporaryDirectory() as folder:
        for kind, content in files.items():
            raw = content if isinstance(content, bytes) else dedent(content).strip().encode()
            Path(folder, f"{kind}.csv").write_bytes(raw)
        return attempt("import_files", folder, *options)


def load(*options, **files):
    result = try_load(*options, **files)
    assert result.ok, result.err
    return result


def refusal(*options, **files):
    result = try_load(*options, **files)
    assert not result.ok, result.out
    return result.err


def export(name):
    return list(csv.DictReader(io.StringIO(run("export", name).out)))


def pending():
    """Each pending charge's party, due date and amount."""
    rows = (row for row in export("charges") if not row["document"])
    return sorted((row["party"], row["due_on"], Decimal(row["amount"])) for row in rows)


def bill(*options):
    run("recompute", *options)
    return run("issue")


def work():
    """Runs the waiting jobs, as a worker would."""
    while job := Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").first():
        run_job(job.pk)


def plain(text):
    """With ordinary spaces, so that tests need not spell out the typography."""
    return " ".join(text.split())


def page_text(response):
    assert response.status_code == 200
    markup = re.sub(r"<(script|style).*?</\1>", "", response.text, flags=re.DOTALL)
    return plain(html.unescape(re.sub(r"<[^>]*>", " ", markup)))


def pdf_text(content):
    return plain(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages))


def form_errors(response):
    assert response.status_code == 200, "the form was accepted"
    form = response.context["adminform"].form
    return {field: " ".join(errors) for field, errors in form.errors.items()}


def issue_in_browser(manager):
    """Leaves every draft ticked, presses the button and confirms. Returns the job."""
    page = manager.get("/billing/document/drafts/")
    submit(manager, submit(manager, page, "Issue the ticked documents"), "Confirm and issue")
    return Job.objects.filter(kind="issue").latest("pk")


def annex_rows(document):
    with document.annex.location.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def by_kind(party=None):
    """The ledger's sum for each kind of charge."""
    sums = Counter()
    for row in export("charges"):
        if party in (None, row["party"]):
            sums[row["kind"].partition(".")[2]] += Decimal(row["amount"])
    return {kind: amount for kind, amount in sums.items() if amount}


@contextmanager
def rolled_back():
    """For property tests, whose examples share one database fixture."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def press(client, fact, step, **data):
    """A button of the approval flow, on the fact as it now stands."""
    sent = {"version": fact.stored_version(), **data}
    return client.post(f"{fact.get_absolute_url()}{step}/", sent, follow=True)
