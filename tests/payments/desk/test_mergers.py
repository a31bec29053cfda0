"""Merging a duplicate party."""

from datetime import date

from quotepart.billing.models import Document, Party
from quotepart.extensions.models import Connection
from quotepart.ftth.models import Service
from quotepart.payments.accounting import reports
from quotepart.payments.models import Balance, Merger
from tests.payments.support import invoice, left, on, statement, to_pay_out
from tests.support import CASES, bill, load, page_text, pending, press, run


def party(reference):
    return Party.objects.get(reference=reference)


def merge(clerk, approver, duplicate, kept):
    url = f"/payments/merger/party/{party(duplicate).pk}/"
    assert clerk.post(url, {"kept": kept, "reason": "Saisi deux fois"}).status_code == 302
    return page_text(press(approver, Merger.objects.latest("pk"), "approve", _confirmed=""))


def read_aged(day):
    rows = reports.build_aged_balance(date.fromisoformat(day))
    return {row.party.reference: row.total for row in rows if row.party}


def test_facts_and_open_items_pass_with_no_new_charge(office, clerk, approver):
    document = invoice("2025-03-03", party="B", reference="S")
    invoice("2025-03-03", party="A", net=100)
    statement(f"2025-03-10,500,{document}")
    with on("2025-04-01"):
        page = page_text(clerk.get(f"/payments/merger/party/{party('B').pk}/"))
        assert "(1) pass to the party that is kept. Its balance of €700.00 passes too" in page
        merge(clerk, approver, "B", "A")
        run("recompute", "--full")
    assert (Service.objects.get(reference="S").party, pending()) == (party("A"), [])
    assert (read_aged("2025-03-31"), read_aged("2025-04-01")) == ({"A": 120, "B": 700}, {"A": 820})
    assert "This duplicate was merged" in page_text(clerk.get(party("B").get_absolute_url()))
    run("audit")

    # A file that still names the duplicate corrects its invoice, for the party that is kept.
    credit = invoice("2025-04-02", party="B", net=900, reference="S")
    assert (credit.party, credit.total.amount, left(document)) == (party("A"), -120, 580)
    with on("2025-04-03"):
        run("rebill", document, "--reason", "Tiers en double")
        bill()
        load(payments="paid_on,amount,party\n2025-04-03,580,B")
        run("audit")
    new = document.replacements.get()
    assert (new.party, left(new), read_aged("2025-04-03")) == (party("A"), 0, {"A": 120})


def test_a_merger_is_refused_with_its_cause(office, clerk, approver, viewer):
    load(payment_terms="party,starts_on,method\nA,2024-01-01,transfer\nB,2024-01-01,transfer")
    url = f"/payments/merger/party/{party('B').pk}/"
    assert viewer.get(url).status_code == 403
    for kept, cause in (("B", "another party"), ("Z", "No party has this reference")):
        assert cause in page_text(clerk.post(url, {"kept": kept, "reason": "Doublon"}))
    assert "Both parties have the same" in merge(clerk, approver, "B", "A")
    assert (party("B").merged_into, party("B").agreements.count()) == (None, 1)

    merge(clerk, approver, "C", "D")
    url = f"/payments/merger/party/{party('A').pk}/"
    assert "is merged already" in page_text(clerk.post(url, {"kept": "C", "reason": "Doublon"}))


def test_a_merged_payer_still_funds_its_beneficiary_through_a_correction(street, clerk, approver):
    with on("2025-03-03"):
        bill()
    statement(f"2025-03-04,2000,{Document.objects.get(party=party('B'))}")
    with on("2025-04-01"):
        merge(clerk, approver, "B", "C")
        merge(clerk, approver, "C", "D")
        assert (Connection.objects.get(reference="R-B").party, to_pay_out()) == (party("D"), 2000)
        load(extensions="reference,cost\nX,7500")
        bill()
        run("audit")
    assert [it.outstanding.amount for it in Balance.objects.open().filter(party=party("D"))] == [
        1000
    ]
    assert (to_pay_out(), party("B").merged_into) == (2000, party("D"))


def test_an_operator_s_lines_pass_and_nothing_more_is_owed(db, clerk, approver):
    run("import_files", CASES / "ftth-lines/input")
    bill("--until", "2025-04-01")
    duplicate = Document.objects.filter(layout="ftth").earliest("pk").party
    copy = Party.objects.get(pk=duplicate.pk)
    copy.pk, copy.reference = None, "KEPT"
    copy.save()
    merge(clerk, approver, duplicate.reference, "KEPT")
    assert party(duplicate.reference).merged_into == copy
    # Its monthly fees are grouped by operator, so the next invoice restates them and adds nothing.
    days = {day for _party, day, _amount in pending()}
    assert {sum(amount for _party, own, amount in pending() if own == day) for day in days} == {0}
    run("issue")
    assert Document.objects.get(party=copy).total == 0
    run("audit")


def test_a_right_that_both_parties_held_in_turn_still_waits_for_its_payer(street, clerk, approver):
    for day, funder in (("2025-03-03", "C"), ("2025-03-04", "A")):
        with on(day):
            load(connections=f"reference,party\nR-A,{funder}")
            bill()
    with on("2025-04-01"):
        merge(clerk, approver, "C", "A")
        assert to_pay_out() == 0
        load(extensions="reference,cost\nX,7500")
        bill()
    rights = Balance.objects.open().filter(party=party("A"))
    assert [each.outstanding.amount for each in rights] == [-3000]
