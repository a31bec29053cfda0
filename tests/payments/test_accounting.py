import csv
import io
from collections import Counter
from datetime import date
from decimal import Decimal as D  # noqa: N817
from importlib import import_module
from unittest.mock import Mock

import pytest
from django.apps import apps

from quotepart.billing.models import Party
from quotepart.payments import reports
from quotepart.payments.models import Balance, Payment
from tests.payments.support import invoice, on, statement
from tests.support import attempt, bill, load, page_text, pdf_text, run


@pytest.fixture
def books(street, clerk):
    load(parties='reference,name\nC,"=1+1 | C"')
    invoice("2025-01-06", "C"), invoice("2025-03-03", "C", 500)
    statement(
        "2025-03-10,300,FA-2025-000001", "2025-03-11,7,INCONNU", "2025-03-12,600,FA-2025-000002"
    )
    with on("2025-04-20"):
        clerk.post(
            f"{Payment.objects.latest('pk').get_absolute_url()}reverse/", {"reason": "Rejet"}
        )


def test_the_fec_is_balanced_and_equals_documents_less_payments(books, viewer):
    text = run("export", "fec", "--year", "2025").out
    rows = list(csv.DictReader(io.StringIO(text), delimiter="\t"))
    assert len(rows[0]) == 18
    assert "|" not in text
    assert "\t=" not in text
    by_entry, by_account = Counter(), Counter()
    for row in rows:
        amount = D(row["Debit"].replace(",", ".")) - D(row["Credit"].replace(",", "."))
        by_entry[row["EcritureNum"]] += amount
        by_account[row["CompteNum"], row["CompAuxNum"]] += amount
    assert set(by_entry.values()) == {0}
    assert sorted(by_entry) == [f"{code}00000{n}" for code in ("BQ", "VE") for n in range(1, 5)]
    assert by_account == {
        ("411000", "A"): -4000,
        ("411000", "B"): 4000,
        ("411000", "C"): 1500,
        ("445710", ""): -300,
        ("467000", ""): 0,
        ("471000", ""): -7,
        ("512000", ""): 307,
        ("706000", ""): -1500,
    }
    download = viewer.get("/payments/balance/fec/", {"books": "2025-EUR"})
    assert (
        download.getvalue().decode(),
        "100000009FEC20251231.txt" in download["Content-Disposition"],
    ) == (text, True)
    assert "Give --year" in attempt("export", "fec").err


def test_the_fec_says_which_currencies_it_leaves_out(books):
    load(extensions="reference,currency\nX,CHF")
    with on("2025-05-01"):
        bill()
    assert "--currency CHF" in run("export", "fec", "--year", "2025").err


@pytest.mark.parametrize(
    ("day", "columns"),
    [
        ("2025-01-21", [1200, 0, 0, 0, 0, 0]),
        ("2025-03-05", [600, 0, 1200, 0, 0, 0]),
        ("2025-04-19", [0, 0, 0, 900, 0, 0]),
        ("2025-04-22", [0, 0, 600, 0, 900, 0]),
    ],
)
def test_the_aged_balance_is_that_of_its_day(books, day, columns):
    rows = {
        row.party and row.party.reference: row
        for row in reports.aged_balance(date.fromisoformat(day))
    }
    assert rows["C"].columns == columns
    assert rows["A"].columns[-1] == -4000
    assert rows[None].total == sum(columns)


def test_the_vat_summary_and_the_statement_of_account(books, viewer):
    march = {"first": "01/03/2025", "last": "31/03/2025"}
    assert "20 % (EUR) €500.00 €100.00 €750.00 €150.00" in page_text(
        viewer.get("/payments/balance/vat/", march)
    )
    url = f"/payments/balance/statement/{Party.objects.get(reference='C').pk}/"
    assert "Brought forward €1,200.00" in page_text(viewer.get(url, march))
    assert "Solde dû 900,00 €" in pdf_text(viewer.get(url, march | {"pdf": ""}).content)
    for report in ("vat", "aged"):
        assert (
            viewer.get(f"/payments/balance/{report}/", march | {"xlsx": ""}).getvalue()[:2] == b"PK"
        )


def test_documents_from_before_payments_existed_are_opened_by_the_migration(street):
    bill()
    Balance.objects.all().delete()
    # The migration also wrote to a table that a later one has replaced.
    known = Mock(get_model=lambda *name: Mock() if "BankAccount" in name else apps.get_model(*name))
    import_module("quotepart.payments.migrations.0002_open_accounts").open_accounts(known, None)
    assert sorted(each.outstanding for each in Balance.objects.open()) == [-4000, 4000]
    run("audit")
