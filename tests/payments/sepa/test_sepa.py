import re
from importlib.resources import files

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from quotepart.billing.models import Party
from quotepart.core.models import EditRequest
from quotepart.payments.models import Agreement, Order, Payment, SepaFile
from quotepart.payments.sepa import sepa_files
from tests.payments.support import (
    IBAN_A,
    IBAN_B,
    at_the_bank,
    camt,
    entry,
    invoice,
    left,
    make_sepa_file,
    on,
    pay_every_debt,
    reverse,
    statement,
)
from tests.support import bill, load, page_text, pending, press, refusal, run, work


def parsed(file):
    root = etree.fromstring(bytes(file.content))
    schema = files("sepaxml") / "schemas" / f"{root.nsmap[None].rpartition(':')[2]}.xsd"
    etree.XMLSchema(etree.parse(schema)).assertValid(root)
    return lambda name: [node.text for node in root.iter(f"{{*}}{name}")]


@pytest.fixture
def debits(bank, manager):
    load(
        parties='reference,name\nA,"Cœur & <Fils> à l’Été"',
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
        payment_terms="party,starts_on,method\nA,2025-01-01,debit",
    )
    documents = invoice("2025-03-06"), invoice("2025-03-06", net=500)
    with on("2025-03-07"):
        return documents, make_sepa_file(manager, "debit")


def test_debits_go_into_one_valid_file_only(debits, manager, clerk):
    _documents, file = debits
    texts = parsed(file)
    assert texts("InstdAmt") == ["1200.00", "600.00"]
    assert texts("ReqdColltnDt") == ["2025-04-07"], "they are payable on a Saturday"
    assert "Coeur Fils a l Ete" in texts("Nm")
    assert make_sepa_file(manager, "debit") is None
    assert clerk.post("/payments/sepafile/prepare/make/").status_code == 403
    manager.post(f"{file.get_absolute_url()}cancel/", {"reason": "Essai"})
    assert make_sepa_file(manager, "debit").total.amount == 1800


def test_a_rejected_debit_opens_its_invoice_again(debits, manager):
    documents, file = debits
    statement("2025-04-07,1800,REMISE PRLV SEPA")
    assert left(*documents) == [0, 0]
    returned = f"<Refs><EndToEndId>{file.orders.last()}</EndToEndId></Refs><RtrInf/>"
    for _twice in range(2):
        load(payments=camt(entry("2025-04-10", -600, returned)))
    assert left(*documents) == [0, 600]
    assert [order.status for order in file.orders.all()] == ["done", "rejected"]
    assert "Rejected SEPA-" in page_text(manager.get(documents[1].get_absolute_url()))
    page = page_text(manager.get("/payments/sepafile/prepare/"))
    assert "Rejected before" in page
    assert "Ticked €0.00" in page, "an order that was rejected before starts unticked"
    assert make_sepa_file(manager, "debit").total.amount == 600
    run("audit")


def test_a_rejection_that_staff_recorded_is_not_booked_again(debits, manager):
    documents, file = debits
    manager.post(
        f"{file.get_absolute_url()}reject/", {"reason": "Essai", "order": file.orders.last().pk}
    )
    statement("2025-04-07,1800,REMISE PRLV SEPA", f"2025-04-09,-600,REJET {documents[1]}")
    assert left(*documents) == [0, 600]
    assert not Payment.objects.exclude(unmatched=0).exists()
    run("audit")


def test_a_changed_iban_waits_for_another_manager(bank, manager, sign_in):
    first = invoice("2025-03-03")
    statement(f"2025-03-04,1200,{first}")
    invoice("2025-03-05", net=900, reference="S0")
    seen = manager.get("/payments/sepafile/prepare/").context["sections"][1][1][0].token
    party = Party.objects.get(reference="A")
    form = {name: value for name, value in party.snapshot().items() if value} | {"iban": IBAN_B}
    manager.post(f"/billing/party/{party.pk}/change/", form)

    assert "A manager must approve its IBAN" in page_text(
        manager.get("/payments/sepafile/prepare/")
    )
    for token in (seen, seen.replace(IBAN_A, IBAN_B)):
        typed = {"type": "transfer", "order": token}
        response = manager.post("/payments/sepafile/prepare/make/", typed, follow=True)
        assert "Someone acted on this meanwhile" in page_text(response)
    assert (SepaFile.objects.count(), Order.objects.count()) == (0, 0)

    change = EditRequest.objects.get(approval="submitted")
    assert "another manager must approve" in page_text(press(manager, change, "approve"))
    press(sign_in("manager", username="other"), change, "approve")
    texts = parsed(make_sepa_file(manager, "transfer"))
    assert (texts("IBAN")[-1], texts("InstdAmt")) == (IBAN_B, ["120.00"])


def test_a_debit_is_on_time_is_nobody_elses_and_is_never_asked_twice(debits, manager):
    documents, _file = debits
    load(late_terms="valid_from,legal_percent\n2025-01-01,4")
    load(payments="paid_on,amount,label,party\n2025-04-07,1800,Virement,B")
    assert left(*documents) == [1200, 600]
    statement("2025-04-07,1800,REMISE PRLV SEPA")
    manager.post(f"{Payment.objects.latest('pk').get_absolute_url()}unmatch/", {"reason": "Essai"})
    run("recompute")
    assert (left(*documents), pending()) == ([0, 0], [])


def test_terms_name_one_of_the_partys_contracts_and_ask_for_a_mandate(bank, clerk):
    load(gas_contracts="reference,party,tariff,starts_on\nG-1,A,1,2025-01-01\nG-2,B,1,2025-01-01")
    terms = "party,contract,starts_on,method\nA,{},2025-01-01,debit"
    for mistaken in ("G1", "G-2"):
        assert "It has: G-1." in refusal(payment_terms=terms.format(mistaken))
    load(payment_terms=terms.format("G-1"))
    url = Agreement.objects.get().get_absolute_url()
    assert "signed mandate" in page_text(clerk.get(url))
    load(mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01")
    assert "signed mandate" not in page_text(clerk.get(url))


LATE_TERMS = "valid_from,legal_percent\n2025-01-01,4"


def transfers(manager):
    return manager.get("/payments/sepafile/prepare/").context["sections"][1][1]


def test_a_debit_is_known_by_its_invoice_on_its_day(debits, manager):
    documents, file = debits
    load(late_terms=LATE_TERMS)
    statement(f"2025-04-07,1200,PRLV SEPA {documents[0]}")
    manager.post(f"{file.get_absolute_url()}confirm/")
    run("recompute")
    assert (left(*documents), at_the_bank(), pending()) == ([0, 0], 1800, [])


def test_a_debit_at_the_bank_bears_no_interest_until_it_is_withdrawn(debits, manager):
    load(late_terms=LATE_TERMS)
    with on("2025-05-01"):
        run("recompute")
        assert pending() == []
        manager.post(f"{debits[1].get_absolute_url()}cancel/", {"reason": "Essai"})
        run("recompute")
    assert len(pending()) == 4


@pytest.mark.parametrize("ending", ["cancel", "reject"])
def test_a_credit_note_waits_for_the_debit_that_it_corrects(debits, manager, ending):
    documents, file = debits
    credit = invoice("2025-03-10", net=100, reference="S0")
    assert "still at the bank" in str(transfers(manager)[0].obstacle)
    manager.post(
        f"{file.get_absolute_url()}{ending}/", {"reason": "Essai", "order": file.orders.first().pk}
    )
    assert (left(documents[0], credit), transfers(manager)) == ([120, 0], [])
    run("audit")


@pytest.mark.parametrize("staff_come_first", [True, False])
@pytest.mark.parametrize(
    ("amount", "wording", "unpaid"),
    [(1800, "REJET REMISE", [1200, 600]), (600, "IMPAYÉ SOCIETE A", [0, 600])],
)
def test_a_return_that_quotes_nothing_counts_once(
    debits, manager, staff_come_first, amount, wording, unpaid
):
    documents, file = debits
    statement("2025-04-07,1800,REMISE PRLV SEPA")
    rejected = [order.pk for order, left in zip(file.orders.all(), unpaid, strict=True) if left]
    if staff_come_first:
        with on("2025-04-09"):
            manager.post(
                f"{file.get_absolute_url()}reject/", {"reason": "Essai", "order": rejected}
            )
    statement(f"2025-04-09,-{amount},{wording}")
    assert (left(*documents), at_the_bank()) == (unpaid, 1800 - amount)
    run("audit")


def test_staff_tell_which_order_an_unexplained_line_returned(debits, manager):
    documents, file = debits
    statement("2025-04-07,1800,REMISE PRLV SEPA", "2025-04-09,-600,OPERATION 17")
    assert left(*documents) == [0, 0]
    manager.post(
        f"{file.get_absolute_url()}reject/", {"reason": "Essai", "order": file.orders.last().pk}
    )
    assert (left(*documents), at_the_bank()) == ([0, 600], 1200)
    run("audit")


def test_no_debit_is_asked_for_a_day_after_its_mandate_ends(debits, manager):
    manager.post(f"{debits[1].get_absolute_url()}cancel/", {"reason": "Essai"})
    load(mandates="reference,revoked_on\nRUM-1,2025-03-31")
    with on("2025-03-08"):
        assert make_sepa_file(manager, "debit") is None


def test_what_cannot_be_paid_yet_takes_no_place_in_a_file(street, bank, manager, monkeypatch):
    monkeypatch.setattr(sepa_files, "MAX_ORDERS", 1)
    with on("2025-03-03"):
        bill()
    for party in "CA":
        paid = invoice("2025-03-04", party, reference=party)
        statement(f"2025-03-10,1200,{paid}")
        invoice("2025-04-11", party, 900, party)
    assert make_sepa_file(manager, "transfer").orders.get().iban == IBAN_A


def reject(manager, file, *orders):
    with on("2025-04-08"):
        manager.post(
            f"{file.get_absolute_url()}reject/",
            {"reason": "Essai", "order": [each.pk for each in orders]},
        )


@pytest.mark.parametrize("ending", ["cancel", "reject"])
def test_a_withdrawn_refund_is_set_against_its_unpaid_invoice(bank, manager, ending):
    first = invoice("2025-03-03")
    statement(f"2025-03-04,1200,{first}")
    credit = invoice("2025-03-05", net=100, reference="S0")
    file = make_sepa_file(manager, "transfer")
    reverse(manager, amount=1200)
    manager.post(
        f"{file.get_absolute_url()}{ending}/", {"reason": "Essai", "order": file.orders.get().pk}
    )
    assert (left(first, credit), transfers(manager)) == ([120, 0], [])


def test_a_transfer_after_a_rejection_is_the_partys_own(debits, manager):
    documents, file = debits
    reject(manager, file, file.orders.last())
    statement(f"2025-04-09,600,VIR SOCIETE A {documents[1]}")
    statement("2025-04-07,1800,REMISE PRLV SEPA", f"2025-04-08,-600,REJET {documents[1]}")
    assert (left(*documents), at_the_bank()) == ([0, 0], 1800)


def test_other_peoples_money_is_never_a_debits_return(debits, manager):
    documents, file = debits
    statement("2025-04-07,1800,REMISE PRLV SEPA", "2025-04-08,-1200,CHEQUE IMPAYE 1234567")
    load(payments=f"paid_on,amount,label,iban\n2025-04-08,-600,LOYER,{IBAN_B}")
    reject(manager, file, file.orders.last())
    assert left(*documents) == [0, 600]
    assert Payment.objects.get(label="LOYER").unmatched.amount == -600


def test_equal_returns_that_staff_recorded_count_once_each(debits, manager):
    manager.post(f"{debits[1].get_absolute_url()}cancel/", {"reason": "Essai"})
    invoice("2025-03-06", net=500)
    with on("2025-03-07"):
        file = make_sepa_file(manager, "debit")
    statement("2025-04-07,2400,REMISE PRLV SEPA")
    reject(manager, file, *file.orders.filter(amount=600))
    statement("2025-04-09,-600,REJET PRLV 1", "2025-04-09,-600,REJET PRLV 2")
    assert at_the_bank() == 1200


def test_a_debits_return_is_not_the_refund_of_its_credit_note(debits, manager):
    documents, file = debits
    statement("2025-04-07,1800,REMISE PRLV SEPA")
    with on("2025-04-08"):
        load(ftth_services="reference,party\nS1,B")
        bill()
        refund = make_sepa_file(manager, "transfer")
    statement(f"2025-04-09,-600,REJET PRLV {documents[1]}")
    assert (file.orders.last().status, refund.orders.get().status) == ("rejected", "open")


def test_a_line_that_names_a_file_settles_it_on_any_day(debits):
    documents, file = debits
    statement(f"2025-04-04,1800,REMISE {file}")
    assert (left(*documents), at_the_bank()) == ([0, 0], 1800)


def test_the_preview_of_a_return_says_what_it_opens_again(debits, clerk):
    documents, file = debits
    content = f"paid_on,amount,label\n2025-04-09,-600,REJET {file.orders.last()}"
    sent = {"tables": SimpleUploadedFile("payments.csv", content.encode()), "kind": "payments"}
    url = clerk.post("/core/upload/new/", sent).url
    work()
    assert re.search(rf"Opens again\W*{documents[1]}", page_text(clerk.get(url)))


def test_what_is_at_the_bank_or_being_corrected_is_not_to_pay_out(street, bank, manager):
    with on("2025-03-03"):
        bill()
    pay_every_debt("2025-03-04")
    assert "Pay out by transfer" in page_text(manager.get("/payments/balance/held/"))
    file = make_sepa_file(manager, "transfer")
    text = page_text(manager.get("/payments/balance/held/"))
    assert f"€0.00 €4,000.00 · At the bank {file}" in text
    assert "Pay out by transfer" not in text
    load(connections="reference,connected_on\nR-B,2021-01-02")
    run("recompute")
    assert "until its correction is issued" in page_text(manager.get("/payments/balance/held/"))
    assert "Corrects DS-2025-" in page_text(manager.get("/billing/document/drafts/"))
