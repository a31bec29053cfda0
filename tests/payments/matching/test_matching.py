import html
import re
from datetime import date
from decimal import Decimal as D  # noqa: N817

import pytest
from django.db import DatabaseError, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.models import Party
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.models import Allocation, Balance, Delivery, Payment, Reminder
from quotepart.payments.rules.references import find_document_numbers
from tests.payments.support import (
    IBAN_A,
    at_the_bank,
    camt,
    entry,
    invoice,
    left,
    on,
    reverse,
    statement,
)
from tests.support import attempt, export, form_errors, load, page_text, refusal, rolled_back, run


@pytest.fixture
def two(bank):
    return invoice("2025-03-03"), invoice("2025-03-04", net=500)


def test_one_payment_settles_several_invoices_and_keeps_its_excess(two, clerk):
    statement("2025-03-10,2000,FA-2025-000002 FA-2025-000001")
    assert (left(*two), Payment.objects.get().unmatched.amount) == ([0, 0], 200)
    refund = {
        "party": two[0].party_id,
        "paid_on": "11/03/2025",
        "amount": "-200",
        "currency": "EUR",
    }
    clerk.post("/payments/payment/add/", refund)
    assert [row["unmatched"] for row in export("payments")] == ["0.00", "0.00"]
    assert (
        "recorded already" in form_errors(clerk.post("/payments/payment/add/", refund))["reference"]
    )
    run("audit")


def test_a_statement_counts_once_but_its_twin_lines_twice(two):
    lines = ("2025-03-10,100,FA-2025-000001",) * 2
    assert "2 added" in statement(*lines).out
    assert "0 added, 0 changed, 2 unchanged" in statement(*lines).out
    assert "1 added, 0 changed, 2 unchanged" in statement(*lines, "2025-03-11,5,FA-2025-000001").out
    assert left(two[0]) == 995


def test_a_banks_own_table_is_read(two):
    table = (
        "Relevé de compte\nDate;Libellé;Débit;Crédit\n"
        "10/03/2025;VIR FA 2025 1;;1 200,00 €\n11/03/2025;FRAIS;12,50;"
    )
    assert "left to match by hand: 1" in load(payments=table.encode("cp1252")).out
    assert [each.amount.amount for each in Payment.objects.order_by("pk")] == [1200, D("-12.5")]
    assert left(two[0]) == 0


def test_a_camt_batch_is_split_and_an_iban_tells_the_party(two):
    by_number = '<Amt Ccy="EUR">1200</Amt><RmtInf><Ustrd>FA-2025-000001</Ustrd></RmtInf>'
    by_iban = (
        '<AmtDtls><TxAmt><Amt Ccy="EUR">600.00</Amt></TxAmt></AmtDtls>'
        f"<RltdPties><DbtrAcct><Id><IBAN>{IBAN_A}</IBAN></Id></DbtrAcct></RltdPties>"
    )
    file = camt(
        entry("2025-03-10", 1800, by_number, by_iban), entry("2025-03-11", 9, status="PDNG")
    )
    load(payments=file)
    load(payments=file)
    assert (left(*two), Payment.objects.count()) == ([0, 0], 2)


def balance(code, amount):
    return (
        f'<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">{amount}</Amt>'
        "<CdtDbtInd>CRDT</CdtDbtInd></Bal>"
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (camt(entry("2025-03-10", 5))[:-9], "The XML is damaged"),
        (b"<Document/>", "not a CAMT.053"),
        (camt(entry("10 mars", 5)), "booking date"),
        (camt(entry("2025-03-10", 5), balances=balance("OPBD", 1) + balance("CLBD", 7)), "add up"),
        (b"paid_on,amount\n2025-03-10,5\n2125-03-10,5", "in the future"),
        (b"paid_on,amount\n2025-03-10,5.25\n2025-03-10,0.001", "Too many decimals"),
        (b"paid_on,amount,party\n2025-03-10,5,NOBODY", "not among the parties"),
        (b"paid_on,label\n2025-03-10,x", "is missing"),
    ],
)
def test_a_bad_statement_is_refused_whole(office, content, cause):
    assert cause in refusal(payments=content)
    assert not Payment.objects.exists()


def test_the_rest_is_matched_by_hand_and_a_mistake_is_reversed(two, clerk):
    statement("2025-03-10,600,VIREMENT")
    payment = Payment.objects.get()
    url = payment.get_absolute_url()
    assert f'name="amount-{two[1].pk}" value="600.00"' in clerk.get(url).text

    def match(amount):
        sent = {"document": two[0].pk, f"amount-{two[0].pk}": amount}
        return page_text(clerk.post(f"{url}match/", sent, follow=True))

    assert "Only €600.00 of this payment" in match("601")
    assert "Too many decimals" in match("0.001")
    match("600")
    assert left(*two) == [600, 600]
    clerk.post(f"{url}unmatch/", {"reason": "Essai"})
    match("500")
    clerk.post(f"{url}reverse/", {"reason": "Chèque sans provision"})
    assert "reversed already" in page_text(
        clerk.post(f"{url}reverse/", {"reason": "x"}, follow=True)
    )
    assert left(*two) == [1200, 600]
    assert [(row["amount"], row["unmatched"]) for row in export("payments")] == [
        ("600.00", "0.00"),
        ("-600.00", "0.00"),
    ]
    run("audit")
    for change in (
        lambda: Payment.objects.update(amount=1),
        lambda: Allocation.objects.update(amount=1),
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_the_statement_recognises_a_payment_entered_by_hand(two, clerk):
    typed = {
        "paid_on": "09/03/2025",
        "amount": "1200",
        "currency": "EUR",
        "label": "FA-2025-000001",
    }
    clerk.post("/payments/payment/add/", typed)
    assert "0 added, 1 changed" in statement("2025-03-11,1200,VIR FA-2025-000001").out
    assert left(*two) == [0, 600]


def test_a_third_partys_payment_for_two_customers_is_split(two):
    other = invoice("2025-03-05", "B", 100)
    statement("2025-03-10,1320,FA-2025-000001 FA-2025-000003")
    assert left(two[0], other) == [0, 0]
    assert {party.reference for party in Party.objects.exclude(payments=None)} == {"A", "B"}


def test_credit_notes_are_set_against_invoices(two, clerk):
    credit = invoice("2025-03-05", net=900, reference="S0")
    assert left(two[0], credit) == [1080, 0], "at once, against what it corrects"
    statement("2025-03-10,1080,FA-2025-000001")
    second, third = (invoice("2025-03-11", net=net, reference="S0") for net in (800, 700))
    clerk.post(f"/payments/balance/{second.pk}/set-off/", {"debt": two[1].pk})
    statement(f"2025-03-12,360,FA-2025-000002 MOINS {third.number}")
    assert left(*two, second, third) == [0, 0, 0, 0]
    run("audit")


def test_the_audit_finds_a_balance_that_was_tampered_with(two):
    statement("2025-03-10,100,FA-2025-000001")
    Balance.objects.filter(pk=two[0].pk).update(outstanding=5)
    Payment.objects.update(unmatched=1)
    errors = attempt("audit").err
    for words in ("FA-2025-000001: what is left", "RG-", "The account of Société A"):
        assert words in errors


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.integers(-900, 2000).filter(bool), st.integers(0, 3), st.booleans()),
        max_size=6,
    )
)
def test_the_account_is_always_documents_less_payments(two, manager, moves):
    wordings = ("FA-2025-000001", "FA-2025-000002", "FA-2025-000002 FA-2025-000001", "?")
    with rolled_back():
        kept = 0
        for day, (amount, wording, is_reversed) in enumerate(moves, start=10):
            statement(f"2025-03-{day},{amount},{wordings[wording]}")
            if is_reversed:
                reverse(manager, pk=Payment.objects.latest("pk").pk)
            kept += 0 if is_reversed else amount
        assert (
            sum(left(*two)) - sum(each.unmatched.amount for each in Payment.objects.all())
            == 1800 - kept
        )
        run("audit")


def test_each_correction_of_an_unpaid_invoice_is_set_against_it(two):
    credits = [invoice("2025-03-05", net=net, reference="S0") for net in (800, 600)]
    assert left(two[0], *credits) == [720, 0, 0]


def test_a_cheque_that_bounced_stays_unpaid_once_the_statement_comes(two, clerk):
    typed = {
        "paid_on": "09/03/2025",
        "amount": "12,5,0",
        "currency": "EUR",
        "label": "FA-2025-000001",
    }
    assert "amount" in form_errors(clerk.post("/payments/payment/add/", typed))
    clerk.post("/payments/payment/add/", typed | {"amount": "1200"})
    with on("2025-03-14"):
        clerk.post(f"{Payment.objects.get().get_absolute_url()}reverse/", {"reason": "Rejet"})
    statement("2025-03-10,1200,CHEQUE FA-2025-000001", "2025-03-14,-1200,IMPAYE FA-2025-000001")
    assert (left(two[0]), sum(each.amount.amount for each in Payment.objects.all())) == (1200, 0)


def test_like_lines_of_two_parties_are_two_payments(two):
    for party in "AB":
        load(payments=f"paid_on,amount,label,party\n2025-03-10,1200,Virement,{party}")
    assert Payment.objects.count() == 2


@pytest.mark.parametrize("net", [900, 1])
def test_a_refund_that_names_the_invoice_settles_its_credit_note(two, net):
    statement(f"2025-03-10,1200,{two[0]}")
    credit = invoice("2025-03-20", net=net, reference="S0")
    statement(f"2025-03-25,{credit.total.amount},REMBOURSEMENT {two[0]}")
    assert left(two[0], credit) == [0, 0]
    assert not Payment.objects.exclude(reverses=None).exists()


def test_a_bounce_sets_the_invoices_credit_note_against_it(two):
    statement(f"2025-03-10,1200,{two[0]}")
    credit = invoice("2025-03-11", net=900, reference="S0")
    statement(f"2025-03-12,-1200,IMPAYE {two[0]}")
    assert left(two[0], credit) == [1080, 0]
    run("audit")


def test_a_split_payment_bounces_whole(two):
    other = invoice("2025-03-05", "B", 100)
    statement(f"2025-03-10,1320,{two[0]} {other}", f"2025-03-12,-1320,IMPAYE {two[0]} {other}")
    assert left(two[0], other) == [1200, 120]
    run("audit")


def test_a_bank_fee_that_names_an_invoice_is_no_refund(two):
    statement(f"2025-03-10,1300,{two[0]}", f"2025-03-12,-15,FRAIS VIREMENT {two[0]}")
    assert Payment.objects.get(amount=1300).unmatched.amount == 100
    statement(f"2025-03-13,-100,TROP PERCU {two[0]}")
    assert [each.unmatched.amount for each in Payment.objects.order_by("pk")] == [0, -15, 0]


def test_a_table_may_give_each_amounts_direction(two):
    table = "Date;Libellé;Montant;Sens\n10/03/2025;VIR;1200,00;C\n12/03/2025;FRAIS;15,00;{}"
    for unclear in ("X", ""):
        assert "neither D" in refusal(payments=table.format(unclear))
    load(payments=table.format("Débit"))
    assert [each.amount.amount for each in Payment.objects.order_by("pk")] == [1200, -15]


def test_matching_again_leaves_a_past_months_vat_alone(two, clerk):
    statement(f"2025-03-10,600,{two[0]}")
    url = Payment.objects.get().get_absolute_url()
    with on("2025-04-05"):
        clerk.post(f"{url}unmatch/", {"reason": "Essai"})
        clerk.post(f"{url}match/", {"document": two[1].pk, f"amount-{two[1].pk}": "600"})
    months = (build_tax_summary(date(2025, month, 1), date(2025, month, 30)) for month in (3, 4))
    assert (left(*two), [rows[0].collected_amount for rows in months]) == ([1200, 0], [100, 0])


@pytest.mark.parametrize(
    ("wording", "serial"),
    [
        ("FA-2025-00001 2", 12),
        ("FA-2025-0 00012", 12),
        ("FA-2025-000001 2", 1),
        ("FA-2025-001 200,50", 1),
        ("FA-2025-1 2", 1),
        ("FA-2025-0012 15/03/2025", 12),
    ],
)
def test_a_number_that_the_bank_cut_is_joined(wording, serial):
    assert find_document_numbers(wording) == [f"FA-2025-{serial:06}"]


def test_a_refund_entered_by_hand_is_known_under_its_invoices_number(two, clerk):
    statement(f"2025-03-04,1200,{two[0]}")
    credit = invoice("2025-03-05", net=900, reference="S0")
    typed = {"paid_on": "06/03/2025", "amount": "-120", "currency": "EUR", "label": str(credit)}
    clerk.post("/payments/payment/add/", typed)
    statement(f"2025-03-07,-120,REMBOURSEMENT {two[0]}")
    assert (left(credit), at_the_bank()) == (0, 1080)


def test_a_credit_note_cancels_nothing_of_an_invoice_that_it_does_not_correct(two):
    load(ftth_services="reference,amount\nS0,1010")
    mixed = invoice("2025-03-05", net=5000, reference="S9")
    statement(f"2025-03-10,{mixed.total.amount},{mixed}")
    credit = invoice("2025-07-01", net=4000, reference="S9")
    assert left(two[0], credit) == [1200, -1200]


def test_an_excess_is_refunded_from_its_page(two, clerk):
    statement(f"2025-03-10,1233.45,{two[0]}")
    page = clerk.get(Payment.objects.get().get_absolute_url())
    assert "€33.45 in excess" in page_text(page)
    url = html.unescape(re.search(r'href="([^"]+)">Record its refund', page.text)[1])
    clerk.post(url, clerk.get(url).context["adminform"].form.initial)
    assert [each.unmatched.amount for each in Payment.objects.all()] == [0, 0]


def test_an_outgoing_payment_is_matched_with_either_sign(two, clerk):
    statement(f"2025-03-10,1200,{two[0]}")
    credit = invoice("2025-03-11", net=900, reference="S0")
    statement("2025-03-12,-120,VIREMENT")
    url = Payment.objects.get(amount=-120).get_absolute_url()
    for typed in ("-100", "20"):
        clerk.post(f"{url}match/", {"document": credit.pk, f"amount-{credit.pk}": typed})
    assert left(credit) == 0


def test_a_reminder_for_a_settled_invoice_is_not_sent(two, clerk):
    clerk.post("/payments/reminder/overdue/write/", {"reminder": two[0].pk})
    url = Reminder.objects.get().get_absolute_url()
    statement(f"2025-04-10,1800,{two[0]} {two[1]}")
    assert clerk.post(f"{url}send/", follow=True).status_code == 200
    assert not Delivery.objects.exists()
    assert 'action="send/"' not in clerk.get(url).text


def test_an_overpayment_in_another_currency_does_not_hide_a_bounce(two):
    statement(f"2025-03-10,1200,CHEQUE {two[0]}")
    load(payments="paid_on,amount,currency,label,party\n2025-03-11,50000,XOF,ACOMPTE,A")
    statement(f"2025-03-14,-1200,IMPAYE {two[0]}")
    assert left(two[0]) == 1200
