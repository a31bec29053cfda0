"""No order debits more than an account owes, and nothing is paid out twice."""

from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.models import Preferences
from quotepart.payments.models import Balance, Order, Payment
from tests.payments.support import (
    IBAN_A,
    IBAN_B,
    act,
    invoice,
    left,
    make_sepa_file,
    on,
    pay_every_debt,
    reverse,
    statement,
    to_pay_out,
)
from tests.support import bill, form_errors, load, page_text, press, run

SEPA = "/payments/sepafile/prepare/"


@pytest.fixture
def debited(bank):
    """Two invoices of A, of 1,200 € and 600 €, to be paid by direct debit."""
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
        payment_terms="party,starts_on,method\nA,2025-01-01,debit",
    )
    return invoice("2025-03-06"), invoice("2025-03-06", net=500)


@pytest.fixture
def letters(street, bank):
    """B has paid its 4,000 €, which the funder A is still to get."""
    load(parties=f"reference,iban\nB,{IBAN_B}\nC,{IBAN_B}")
    with on("2025-03-03"):
        bill()
    pay_every_debt("2025-03-04")
    return Document.objects.get(total=-4000)


def correct(**files):
    with on("2025-03-20"):
        load(**files)
        bill()


@pytest.mark.parametrize("party", ["A", ""])
def test_a_customer_whose_transfer_is_unmatched_is_not_debited(debited, manager, party):
    load(payments=f"paid_on,amount,label,party\n2025-03-07,1800,VIREMENT,{party}")
    assert make_sepa_file(manager, "debit") is None
    assert "Match RG-" in page_text(manager.get(SEPA))
    assert "Make the file" not in page_text(manager.get(SEPA))


def test_a_debit_waits_for_a_credit_on_its_account_to_be_set_off(debited, manager):
    statement(f"2025-03-07,600,{debited[1]}")
    credit = invoice("2025-03-08", net=100, reference="S1")
    assert make_sepa_file(manager, "debit") is None
    assert "owes only €720.00" in page_text(manager.get(SEPA))
    manager.post(f"/payments/balance/{credit.pk}/set-off/", {"debt": debited[0].pk})
    assert make_sepa_file(manager, "debit").total.amount == 720
    run("audit")


def test_a_right_that_is_not_collected_does_not_hold_a_debit_back(street, debited, manager):
    assert left(Document.objects.get(layout="extension.beneficiary")) == -4000
    assert make_sepa_file(manager, "debit").total.amount == 1800
    run("audit")


@pytest.mark.parametrize("taken", ["refund", "invoice"])
def test_no_transfer_pays_more_than_is_owed(bank, manager, taken):
    statement(f"2025-03-04,1200,{invoice('2025-03-03')}")
    invoice("2025-03-05", net=600, reference="S0")
    if taken == "refund":
        load(payments="paid_on,amount,label,party\n2025-03-06,-200,ACOMPTE,A")
    else:
        invoice("2025-03-06", net=100)
    assert make_sepa_file(manager, "transfer") is None


def test_a_credit_note_settles_its_invoice_once_the_payment_is_unmatched(bank, clerk, manager):
    first = invoice("2025-03-03", net=5000)
    statement(f"2025-03-04,1000,{first}")
    invoice("2025-03-05", party="B", net=5000, reference="S0")
    act(clerk, Payment.objects.get(), "unmatch")
    assert Payment.objects.get().unmatched.amount == 1000
    assert not Balance.objects.open().filter(party__reference="A").exists()
    assert make_sepa_file(manager, "transfer") is None
    run("audit")


@pytest.mark.parametrize("is_at_the_bank", [False, True])
@pytest.mark.parametrize("connected_on", ["2021-01-01", "2021-01-02"])
def test_a_corrected_beneficiary_waits_for_what_the_first_must_repay(
    letters, manager, is_at_the_bank, connected_on
):
    with on("2025-03-05"):
        file = make_sepa_file(manager, "transfer")
    if not is_at_the_bank:
        act(manager, file, "confirm")
    correct(connections=f"reference,party,connected_on\nR-A,C,2020-01-01\nR-B,B,{connected_on}")
    assert (to_pay_out(), make_sepa_file(manager, "transfer")) == (0, None)
    assert "Société A must first repay" in page_text(manager.get("/payments/balance/held/"))
    act(manager, file, "confirm")
    statement(f"2025-03-21,1500,{Document.objects.get(party__reference='A', total=4000)}")
    assert make_sepa_file(manager, "transfer").total.amount == 1500
    run("audit")


def test_a_corrected_beneficiary_waits_although_the_clawback_is_not_issued(letters):
    statement(f"2025-03-05,-4000,{letters}")
    load(connections="reference,party\nR-A,C")
    run("recompute")
    (key,) = (it for it in list_draft_keys() if it.party_id == Party.objects.get(reference="C").pk)
    issue_draft(key, None, None)
    assert (left(Document.objects.get(party__reference="C")), to_pay_out()) == (-4000, 0)


def test_a_payers_refund_waits_for_the_money_to_come_back(letters):
    statement(f"2025-03-05,-4000,{letters}")
    correct(connections="reference,party\nR-B,D")
    assert to_pay_out() == 0
    statement(f"2025-03-21,4000,{Document.objects.get(party__reference='D')}")
    assert (to_pay_out(party__reference="B"), to_pay_out()) == (4000, 4000)


def test_a_refund_of_money_that_bounced_is_not_paid_out_again(letters, manager):
    correct(extensions="reference,cost\nX,7500")
    statement(f"2025-03-21,-1000,{Document.objects.get(party__reference='B', total=-1000)}")
    reverse(manager, amount=4000)
    statement(f"2025-03-22,1000,{Document.objects.get(total=4000)}")
    assert to_pay_out() == 0


def test_a_clawback_can_be_set_against_another_collected_right(letters, clerk):
    statement(f"2025-03-05,-4000,{letters}")
    correct(connections="reference,party\nR-A,C")
    clawback = Document.objects.get(party__reference="A", total=4000)
    correct(
        extensions="reference,length_m,cost,currency,completed_on\nY,100,10000,EUR,2020-01-01",
        connections="reference,party,extension,connected_on,category,funds_extension\n"
        "Y-A,A,Y,2020-01-01,domestic,yes\nY-D,D,Y,2021-01-01,domestic,no",
    )
    statement(f"2025-03-21,4000,{Document.objects.get(party__reference='D')}")
    assert to_pay_out() == 0
    right = Document.objects.filter(party__reference="A", total=-4000).latest("pk")
    clerk.post(f"/payments/balance/{right.pk}/set-off/", {"debt": clawback.pk})
    assert (left(right, clawback), to_pay_out(party__reference="C")) == ([0, 0], 4000)
    run("audit")


def test_a_statement_settles_a_right_only_as_far_as_it_was_collected(street):
    with on("2025-03-03"):
        bill()
    right = Document.objects.get(total=-4000)
    statement(f"2025-03-04,1000,{Document.objects.get(total=4000)}", f"2025-03-05,-4000,{right}")
    assert (left(right), Payment.objects.get(amount=-4000).unmatched.amount) == (-3000, -3000)
    run("audit")


@pytest.fixture
def francs(street):
    """B has paid 1,500 of the 4,000 F that A is to get."""
    load(extensions="reference,currency\nX,XOF")
    with on("2025-03-03"):
        bill()
    load(payments="paid_on,amount,currency,party\n2025-03-04,1500,XOF,B")
    right, debt = Document.objects.order_by("total")
    return right, debt


def pay_out(client, right, amount):
    typed = {"amount": amount, "paid_on": "05/03/2025", "reference": "Espèces"}
    return client.post(f"/payments/balance/{right.pk}/pay-out/", typed, follow=True)


@pytest.fixture
def collected(francs, clerk):
    right, debt = francs
    typed = {"document": debt.pk, f"amount-{debt.pk}": 1500}
    clerk.post(f"{Payment.objects.get().get_absolute_url()}match/", typed)
    return right


def test_paying_out_proposes_what_was_collected_and_refuses_more(collected, clerk, manager):
    url = f"/payments/balance/{collected.pk}/pay-out/"
    assert url in clerk.get("/payments/balance/held/").text
    assert clerk.get(url).context["form"]["amount"].value() == Money(1500, "XOF")
    assert "can be paid out now" in page_text(pay_out(clerk, collected, 1501))
    assert "Too many decimals" in page_text(pay_out(clerk, collected, "10.5"))

    payout = pay_out(manager, collected, 1500).context["original"]
    assert "already waits" in page_text(pay_out(clerk, collected, 1500))
    assert "another manager must approve" in page_text(press(manager, payout, "approve"))
    assert left(collected) == -4000


def test_an_approved_payout_is_a_payment_that_stays(collected, clerk, manager):
    payout = pay_out(clerk, collected, 1500).context["original"]
    assert press(clerk, payout, "approve").status_code == 403
    press(manager, payout, "approve")
    payment = Payment.objects.get(amount=-1500)
    assert (left(collected), payment.currency, to_pay_out()) == (-2500, "XOF", 0)
    assert "stays with its document" in page_text(act(manager, payment, "unmatch"))
    assert "Only a manager" in page_text(act(clerk, payment, "reverse"))
    run("audit")


def test_the_payout_of_an_ordinary_credit_note_stays_too(office, clerk, manager):
    statement(f"2025-03-04,1200,{invoice('2025-03-03', reference='S')}")
    credit = invoice("2025-03-05", net=900, reference="S")
    press(manager, pay_out(clerk, credit, 120).context["original"], "approve")
    payment = Payment.objects.get(amount=-120)
    response = act(clerk, payment, "unmatch")
    assert left(credit) == 0
    assert "stays with its document" in page_text(response)
    assert "Undo the matching" not in page_text(response)


def test_a_payout_is_checked_again_when_it_is_approved(collected, clerk, manager):
    payout = pay_out(clerk, collected, 1500).context["original"]
    reverse(clerk, amount=1500)
    assert "can be paid out now" in page_text(press(manager, payout, "approve"))
    assert left(collected) == -4000


def test_a_manager_alone_in_the_office_pays_out_at_once(collected, manager, viewer):
    Preferences.objects.create(allows_self_approval=True)
    assert pay_out(viewer, collected, 1500).status_code == 403
    pay_out(manager, collected, 1500)
    assert left(collected) == -2500


def test_a_waiting_payout_keeps_its_document_out_of_a_sepa_file(letters, clerk, manager):
    pay_out(clerk, letters, 4000)
    assert make_sepa_file(manager, "transfer") is None


def test_a_payment_by_hand_is_no_way_round_paying_out(collected, manager, sign_in):
    party = Party.objects.get(reference="A")
    typed = {"party": party.pk, "paid_on": "05/03/2025", "amount": -4000, "currency": "XOF"}
    response = manager.post("/payments/payment/add/", typed | {"label": collected.number})
    assert "Pay out" in page_text(response)
    manager.post("/payments/payment/add/", typed)
    payment = Payment.objects.get(amount=-4000)

    def match(client, amount):
        return page_text(
            act(
                client,
                payment,
                "match",
                document=collected.pk,
                **{f"amount-{collected.pk}": amount},
            )
        )

    assert "Match RG-" in page_text(pay_out(manager, collected, 1500))
    assert "another manager" in match(manager, 1500)
    other = sign_in("manager", username="other")
    assert "can be paid out now" in match(other, 4000)
    match(other, 1500)
    assert left(collected) == -2500


def test_only_a_manager_lets_money_leave_again_and_each_action_leaves_a_trail(
    letters, clerk, manager
):
    with on("2025-03-05"):
        file = make_sepa_file(manager, "transfer")
    assert "Give the reason" in page_text(act(manager, file, "cancel", reason=" "))
    text = page_text(act(manager, file, "cancel", reason="Jamais déposé"))
    assert "manager File cancelled Jamais déposé" in text
    assert b"<Document" not in manager.get(f"{file.get_absolute_url()}xml/", follow=True).getvalue()

    with on("2025-03-05"):
        file = make_sepa_file(manager, "transfer")
    act(clerk, file, "confirm")
    payment = Order.objects.get(file=file).payment
    assert "Only a manager" in page_text(act(clerk, payment, "reverse"))
    assert make_sepa_file(manager, "transfer") is None
    act(manager, payment, "reverse", reason="Compte clos")
    assert "rejected Compte clos" in page_text(manager.get(file.get_absolute_url()))

    received = Payment.objects.get(party__reference="B")
    act(clerk, received, "unmatch", reason="Mauvaise lettre")
    history = page_text(clerk.get(f"/payments/payment/{received.pk}/history/"))
    assert "clerk Matching undone: DS-2025-000002 Mauvaise lettre" in history
    assert "nothing to undo" in page_text(act(clerk, received, "unmatch"))


@pytest.mark.parametrize("step", ["set-aside", "change"])
def test_only_a_manager_takes_a_refund_off_an_account(bank, clerk, manager, step):
    load(payments="paid_on,amount,label,party\n2025-03-06,-200,ACOMPTE,A")
    payment, other = Payment.objects.get(), Party.objects.get(reference="B")
    assert "Only a manager" in page_text(act(clerk, payment, step, party=other.pk))
    assert Payment.objects.get().party.reference == "A"
    act(manager, payment, step, party=other.pk)
    assert Payment.objects.get().party in (other, None)


def test_a_payment_of_twelve_digits_is_refused(office, clerk):
    typed = {"paid_on": "05/03/2025", "amount": 10**11, "currency": "XOF"}
    assert "11 digits" in form_errors(clerk.post("/payments/payment/add/", typed))["amount"]


def test_sums_beyond_the_databases_integers_are_exact(office, viewer):
    rows = "".join(f"\n2025-03-06,99999999999.99,N{number},A" for number in range(100))
    load(payments=f"paid_on,amount,label,party{rows}")
    total = f"-€{100 * D('99999999999.99'):,}"
    assert total in page_text(viewer.get("/payments/balance/aged/"))
    assert total in page_text(viewer.get(Party.objects.get(reference="A").get_absolute_url()))
    assert "Payments" in page_text(viewer.get("/"))
    run("audit")


@pytest.mark.parametrize("step", ["unmatch", "reverse"])
def test_only_a_manager_undoes_a_receipt_that_was_paid_out(collected, francs, clerk, manager, step):
    press(manager, pay_out(clerk, collected, 1500).context["original"], "approve")
    receipt, debt = Payment.objects.get(amount=1500), francs[1]
    assert "only a manager may undo it" in page_text(act(clerk, receipt, step))
    assert left(debt) == 2500
    act(manager, receipt, step)
    assert left(debt) == 4000


def test_a_clerk_cannot_pay_a_beneficiary_by_leaving_the_number_out(collected, clerk, manager):
    party = Party.objects.get(reference="A")
    typed = {"paid_on": "05/03/2025", "amount": -4000, "currency": "XOF"}
    assert "Pay out" in page_text(clerk.post("/payments/payment/add/", typed | {"party": party.pk}))
    clerk.post("/payments/payment/add/", typed)
    payment = Payment.objects.get(amount=-4000, party=None)
    assert "Pay out" in page_text(act(clerk, payment, "change", party=party.pk))
    assert Payment.objects.get(amount=-4000).party is None

    act(manager, payment, "change", party=party.pk)
    assert "to Société A, and settles nothing yet" in run("audit").err
