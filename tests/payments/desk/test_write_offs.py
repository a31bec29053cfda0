"""Write-offs and closed periods, and the accounts that they leave."""

import csv
import io
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.billing.models import Document, Party
from quotepart.core.models import Upload
from quotepart.payments.accounting import reports
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.models import Closing, Payment, WriteOff
from tests.payments.support import act, invoice, left, on, statement, to_pay_out
from tests.support import bill, export, load, page_text, pending, press, refusal, run, work

HEADER = "reference,document,dated,reason,amount"


def write_off(document, day, reason, amount=""):
    with on(day):
        load(write_offs=f"{HEADER}\nW{WriteOff.objects.count()},{document},{day},{reason},{amount}")


def read_fec(year=2025):
    out = run("export", "fec", "--year", year).out
    return list(csv.DictReader(io.StringIO(out), delimiter="\t"))


def sum_accounts():
    sums = Counter()
    for row in read_fec():
        debit, credit = (Decimal(row[it].replace(",", ".")) for it in ("Debit", "Credit"))
        sums[row["CompteNum"][:3]] += debit - credit
    return {account: amount for account, amount in sums.items() if amount}


def state_of(document):
    return next(row["state"] for row in export("documents") if row["number"] == str(document))


def test_a_small_balance_is_approved_goes_to_658_and_bears_no_penalty(office, clerk, approver):
    load(late_terms="valid_from,legal_percent\n2024-01-01,4")
    document = invoice("2025-03-03")
    statement(f"2025-03-10,1199.26,{document}")
    url = f"/payments/writeoff/document/{document.pk}/"
    typed = {"reason": "small_balance", "amount": "0.74", "dated": "05/05/2025"}
    with on("2025-05-05"):
        run("recompute")
        assert pending()
        assert 'value="0.74"' in clerk.get(url).text
        assert "Only €0.74 is left" in page_text(clerk.post(url, typed | {"amount": "74"}))
        assert "and today" in page_text(clerk.post(url, typed | {"dated": "06/05/2025"}))
        clerk.post(url, typed)
        assert "already asks to write off" in page_text(clerk.post(url, typed))
        assert left(document) == Decimal("0.74")
        press(approver, WriteOff.objects.get(), "approve", _confirmed="")
        run("recompute")
    assert (state_of(document), pending()) == ("written_off", [])
    assert sum_accounts() == {
        **{"445": -200, "706": -1000},
        **{"512": Decimal("1199.26"), "658": Decimal("0.74")},
    }
    assert "approver €0.74 written off: AP-001" in page_text(clerk.get(document.get_absolute_url()))
    party_page = (
        f"/payments/balance/statement/{document.party_id}/?first=2025-01-01&last=2025-12-31"
    )
    assert f"Écart de règlement sur {document} -€0.74 €0.00" in page_text(clerk.get(party_page))
    run("audit")


def test_a_bad_debt_gives_back_its_tax_and_a_later_payment_undoes_it(office):
    document = invoice("2025-03-03")
    write_off(document, "2025-06-30", "bad_debt")
    assert sum_accounts() == {"654": 1000, "706": -1000}
    (row,) = build_tax_summary(date(2025, 1, 1), date(2025, 12, 31))
    assert (row.amount, row.collected_amount, row.lost_amount) == (200, 0, 200)
    june = (
        reports.build_aged_balance(date(2025, 6, 29)),
        reports.build_aged_balance(date(2025, 6, 30)),
    )
    assert [[row.total for row in rows] for rows in june] == [[1200, 1200], []]

    statement(f"2025-09-01,300,{document}")
    assert sum_accounts() == {"654": 750, "706": -1000, "445": -50, "512": 300}
    assert (left(document), Payment.objects.get().unmatched) == (0, 0)
    assert reports.build_aged_balance(date(2025, 6, 30)) == []
    run("audit")


def test_a_credit_note_does_not_refund_what_was_written_off(office):
    document = invoice("2025-03-03", reference="S")
    write_off(document, "2025-06-30", "bad_debt")
    credit = invoice("2025-07-01", net=400, reference="S")
    assert (left(document, credit), to_pay_out()) == ([0, 0], 0)
    assert sum_accounts() == {"654": 400, "706": -400}
    run("audit")


def test_a_small_credit_goes_to_758_and_a_manager_can_undo_it(office, manager, clerk):
    statement(f"2025-03-04,1200,{invoice('2025-03-03', reference='S')}")
    credit = invoice("2025-03-05", net="999.50", reference="S")
    write_off(credit, "2025-03-06", "small_balance")
    assert sum_accounts()["758"] == Decimal("-0.60")
    assert act(clerk, WriteOff.objects.get(), "undo").status_code == 403
    with on("2025-03-07"):
        act(manager, WriteOff.objects.get(), "undo")
        assert "nothing to undo" in page_text(act(manager, WriteOff.objects.get(), "undo"))
    assert (left(credit), "758" in sum_accounts()) == (Decimal("-0.60"), False)
    run("audit")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("W,FA-2025-000009,2025-04-01,bad_debt,", "is not among the documents"),
        ("W,FA-2025-000001,2025-03-02,bad_debt,", "between its document's day and today"),
        ("W,FA-2025-000001,2025-04-01,bad_debt,1200.01", "Only €1,200.00 is left"),
        ("W,FA-2025-000001,2025-04-01,bad_debt,0.001", "decimal"),
        ("W,FA-2025-000001,2025-04-01,gift,", "is not one of"),
        (
            "W,FA-2025-000001,2025-04-01,bad_debt,700\nX,FA-2025-000001,2025-04-01,bad_debt,700",
            "Only €500.00 is left",
        ),
    ],
)
@pytest.mark.database_independent
def test_a_wrong_file_is_refused_whole(office, rows, cause):
    document = invoice("2025-03-03")
    assert cause in refusal(write_offs=f"{HEADER}\n{rows}")
    assert left(document) == 1200


def test_a_manager_is_never_asked_to_approve_a_write_off_without_its_amount(office, clerk):
    document = invoice("2025-03-03")
    for amount, count in (("", 0), ("0.74", 1)):
        rows = f"{HEADER}\nW,{document},2025-04-01,small_balance,{amount}".encode()
        clerk.post("/core/upload/new/", {"tables": SimpleUploadedFile("write_offs.csv", rows)})
        work()
        url = Upload.objects.latest("pk").get_absolute_url()
        assert ("Give the amount" in page_text(clerk.get(url))) == (not amount)
        clerk.post(f"{url}confirm/")
        work()
        assert (WriteOff.objects.count(), left(document)) == (count, 1200)


def test_an_id_too_long_for_the_database_is_not_found(clerk):
    assert clerk.get(f"/payments/writeoff/document/{'9' * 23}/").status_code == 404


def test_a_file_imported_again_changes_nothing_and_cannot_edit_a_write_off(office):
    document = invoice("2025-03-03")
    for _again in range(2):
        load(write_offs=f"{HEADER}\nW,{document},2025-04-01,bad_debt,100")
    assert "cannot change" in refusal(write_offs=f"{HEADER}\nW,{document},2025-04-01,bad_debt,200")
    assert left(document) == 1100


def test_a_written_off_contribution_is_not_paid_out_nor_can_what_was_collected_be_kept(street):
    with on("2025-03-03"):
        bill()
    payer, funder = (Document.objects.get(party__reference=it) for it in "BA")
    statement(f"2025-03-04,3000,{payer}")
    write_off(payer, "2025-06-30", "bad_debt")
    assert to_pay_out() == 3000
    row = f"X,{funder},2025-06-30,small_balance,"
    assert "Only €1,000.00 of" in refusal(write_offs=f"{HEADER}\n{row}")
    write_off(funder, "2025-06-30", "small_balance", 1000)
    assert (left(funder), to_pay_out()) == (-3000, 3000)
    run("audit")


def read_march():
    first, last = date(2025, 3, 1), date(2025, 3, 31)
    dated = [row for row in read_fec() if row["EcritureDate"] <= "20250331"]
    return (
        [{**row, "EcritureLet": "", "DateLet": ""} for row in dated],
        reports.build_aged_balance(last),
        reports.build_statement(Party.objects.get(reference="A"), first, last),
        build_tax_summary(first, last),
    )


def test_a_late_entry_is_booked_on_the_first_open_day(office, manager, clerk):
    load(late_terms="valid_from,legal_percent\n2024-01-01,4")
    document, url = invoice("2025-03-03"), "/payments/closing/new/"
    with on("2025-04-05"):
        assert clerk.post(url, {"last_day": "31/03/2025"}).status_code == 403
        assert "day that is over" in page_text(manager.post(url, {"last_day": "05/04/2025"}))
        manager.post(url, {"last_day": "31/03/2025"})
        assert "closed already" in page_text(manager.post(url, {"last_day": "28/02/2025"}))
    march = read_march()

    with on("2025-04-10"):
        load(payments=f"paid_on,amount,label\n2025-03-10,1199,{document}")
        load(write_offs=f"{HEADER}\nW,{document},2025-03-31,small_balance,")
        run("recompute")
    assert read_march() == march
    late = {(row["JournalCode"], row["EcritureDate"], row["PieceDate"]) for row in read_fec()[3:]}
    assert late == {("BQ", "20250401", "20250310"), ("AP", "20250401", "20250331")}
    # Interest still goes by the day of the payment.
    assert (pending(), Closing.objects.get().history.get().history_user) == ([], manager.user)
    run("audit")


def test_the_fec_letters_what_is_settled_within_a_year_that_starts_in_july(office, viewer):
    load(issuer="year_starts_in\n7")
    earlier, paid, part_paid = (invoice(f"2025-0{month}-03") for month in (6, 7, 8))
    statement(f"2025-08-10,1200,{earlier}", f"2025-08-11,700,{paid}", f"2025-08-12,1,{part_paid}")
    statement(f"2026-06-30,500,{paid}")
    statement(f"2026-07-01,1199,{part_paid}")
    numbers = [row["number"] for row in export("payments")]
    customers = [row for row in read_fec() if row["CompteNum"] == "411000"]
    assert [(row["PieceRef"], row["EcritureLet"], row["DateLet"]) for row in customers] == [
        (str(paid), "A", "20260630"),
        (str(part_paid), "", ""),
        (numbers[0], "", ""),
        (numbers[1], "A", "20260630"),
        (numbers[2], "", ""),
        (numbers[3], "A", "20260630"),
    ]
    assert {row["Idevise"] for row in customers} == {""}
    response = viewer.get("/payments/balance/fec/?books=2025-EUR")
    assert "100000009FEC20260630.txt" in response["Content-Disposition"]
    run("audit")


def test_a_fec_in_francs_fills_its_currency_columns(office):
    load(payments="paid_on,amount,currency,party\n2025-03-03,45888,XOF,A")
    assert {(row["Montantdevise"], row["Idevise"]) for row in read_fec()} == {("45888,00", "XOF")}
