import csv
import io
from collections import Counter
from datetime import date
from decimal import Decimal as D  # noqa: N817
from importlib import import_module
from unittest.mock import Mock

import pytest
from django.apps import apps

from quotepart.billing.models import Document, Party
from quotepart.payments.accounting import reports
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.models import Balance, Payment
from tests.payments.support import act, invoice, left, on, statement
from tests.support import attempt, bill, load, page_text, pdf_text, refusal, run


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
        amount = signed_amount(row)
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
        for row in reports.build_aged_balance(date.fromisoformat(day))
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
    assert sorted(each.outstanding.amount for each in Balance.objects.open()) == [-4000, 4000]
    run("audit")


def fec_totals(year=2025):
    text = run("export", "fec", "--year", year).out
    totals = Counter()
    for row in csv.DictReader(io.StringIO(text), delimiter="\t"):
        totals[row["CompteNum"], row["CompAuxNum"]] += signed_amount(row)
    return totals


def signed_amount(row):
    return D(row["Debit"].replace(",", ".")) - D(row["Credit"].replace(",", "."))


def reports_of(day):
    first, parties = date(2025, 1, 1), Party.objects.all()
    return (
        [(row.party, row.columns) for row in reports.build_aged_balance(day)],
        build_tax_summary(first, day),
        [reports.build_statement(party, first, day) for party in parties],
        run("export", "fec", "--year", "2025").out,
    )


@pytest.mark.parametrize("which", ["INCONNU", "FA-2025-000001"])
def test_what_staff_do_to_an_old_payment_leaves_the_past_as_it_was(books, clerk, which):
    past, payment = date(2025, 12, 31), Payment.objects.get(label=which)
    before, other = reports_of(past), Party.objects.get(reference="B")
    debt = Balance.objects.get(party=other)
    with on("2026-02-02"):
        act(clerk, payment, "unmatch")
        act(clerk, payment, "change", party=other.pk)
        act(
            clerk,
            payment,
            "match",
            document=debt.pk,
            **{f"amount-{debt.pk}": payment.amount.amount},
        )
    assert left(debt.document) == 4000 - payment.amount.amount
    assert reports_of(past) == before

    source = ("471000", "") if which == "INCONNU" else ("411000", "C")
    assert fec_totals(2026) == {
        source: payment.amount.amount,
        ("411000", "B"): -payment.amount.amount,
    }
    url, span = (
        f"/payments/balance/statement/{other.pk}/",
        {"first": "1/1/2026", "last": "1/3/2026"},
    )
    assert f"02/02/2026 {payment} Payment moved to this" in page_text(clerk.get(url, span))
    assert "porté à votre compte" in pdf_text(clerk.get(url, span | {"pdf": ""}).content)
    run("audit")


def test_what_was_settled_in_parts_adds_up_to_what_was_billed(office):
    billed = invoice("2025-03-03", net="10.03")
    statement(*(f"2025-03-0{day},{part},{billed}" for day, part in ((4, 4), (5, 4), (6, "4.04"))))
    (row,) = build_tax_summary(date(2025, 1, 1), date(2025, 12, 31))
    assert (row.collected_base, row.collected_amount) == (row.base, row.amount)
    assert (row.base, row.amount) == (D("10.03"), D("2.01"))


ONE_SIDED = "kind,currency,valid_from,vat_percent\nextension.{},EUR,2020-01-01,{}"


@pytest.mark.parametrize("kind", ["droit_de_suite", "contribution"])
def test_money_that_passes_through_bears_one_rate_on_both_sides(street, kind):
    load(tax_settings=ONE_SIDED.format(kind, 10))
    with on("2025-03-03"):
        bill()
    assert sorted(Document.objects.values_list("total", flat=True)) == [-4400, 4400]
    statement(f"2025-03-04,4400,{Document.objects.get(total=4400)}")
    (row,) = build_tax_summary(date(2025, 1, 1), date(2025, 12, 31))
    assert (row.tax.percent, row.collected_amount) == (10, 400)
    assert row.amount == -fec_totals()["445710", ""]


def test_the_two_sides_cannot_be_given_two_rates(street):
    load(tax_settings=ONE_SIDED.format("contribution", 10))
    assert "same rate" in refusal(tax_settings=ONE_SIDED.format("droit_de_suite", 20))


def test_a_new_beneficiary_gets_the_rate_that_its_payer_was_billed(street):
    bill()
    load(tax_settings=ONE_SIDED.format("contribution", 10), connections="reference,party\nR-A,C")
    bill()
    assert Document.objects.get(party__reference="C").total.amount == -4000
