"""A wholly cancelled debt leaves nothing, neither penalty nor cent."""

from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Document
from quotepart.ftth.models import Service
from quotepart.payments.models import Balance
from tests.facturx_checks import failed_rules, xml_of
from tests.payments.support import IBAN_A, invoice, left, on, statement
from tests.support import bill, by_kind, load, pdf_text, run

LATE_TERMS = "valid_from,legal_percent,multiple,minimum\n2025-01-01,4,1.5,0"


def delete_services(day, *references):
    with on(day):
        for reference in references:
            Service.objects.get(reference=reference).delete()
        bill()
        bill()


@pytest.fixture
def paid_late(office):
    load(late_terms=LATE_TERMS)
    late = invoice("2025-01-06")
    statement(f"2025-02-20,1200,{late}")
    with on("2025-03-03"):
        bill()
    assert by_kind() == {"service": 1000, "interest": D("5.92"), "recovery_fee": 40}
    return late


def test_cancelling_an_invoice_that_was_paid_late_credits_its_penalties(paid_late):
    delete_services("2025-03-10", "S0")
    assert by_kind() == {}
    assert [each.outstanding.amount for each in Balance.objects.open()] == [-1200]
    run("audit")


def test_a_partial_credit_lowers_the_interest_as_if_the_invoice_were_unpaid(paid_late):
    invoice("2025-03-10", net=500, reference="S0")
    with on("2025-03-11"):
        bill()
    assert by_kind() == {"service": 500, "interest": D("2.96"), "recovery_fee": 40}


def test_penalties_go_although_the_cancellation_is_netted_on_a_later_invoice(paid_late):
    Service.objects.get().delete()
    with on("2025-03-10"):
        load(
            ftth_services="reference,zone,item,starts_on,party,description,amount\n"
            "T,Z,quote,2024-02-01,A,Travaux,3000"
        )
        bill()
    with on("2025-03-11"):
        bill()
    assert by_kind() == {"service": 3000}


def test_a_corrected_date_cancels_nothing_until_the_moved_amount_is_cancelled(paid_late):
    with on("2025-03-10"):
        load(ftth_services="reference,starts_on\nS0,2024-02-01")
        bill()
        bill()
    assert by_kind()["interest"] == D("5.92")
    delete_services("2025-03-11", "S0")
    assert by_kind() == {}


def test_a_credit_note_settles_first_the_invoice_that_it_cancels(office):
    first, second = invoice("2025-03-03", net=100), invoice("2025-03-04")
    Service.objects.get(reference="S0").delete()
    invoice("2025-03-05", net=950, reference="S1")
    assert left(first, second) == [0, 1140]


@pytest.mark.parametrize("days", [None, 15])
@pytest.mark.parametrize("amounts", [("10.02", "20.04", "30.06"), ("10.03", "20.06", "30.09")])
def test_a_debt_that_was_billed_in_steps_is_cancelled_to_the_cent(bank, amounts, days):
    if days:
        load(
            mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
            payment_terms=f"party,starts_on,method,days\nA,2025-01-01,debit,{days}",
            euribor="month,rate_percent\n2024-12,4",
        )
    for amount in amounts:
        invoice("2025-03-03", net=amount, reference="S")
    delete_services("2025-03-04", "S")
    assert not Balance.objects.open().exists()
    assert [sum(Document.objects.values_list(name, flat=True)) for name in ("net", "tax")] == [0, 0]
    credit = Document.objects.get(type="credit_note")
    assert "arrondi" in pdf_text(credit.pdf.location.read_bytes()).lower()
    assert failed_rules(xml_of(credit)) == []
    run("audit")


def test_the_cent_goes_although_the_credit_note_also_corrects_another_debt(office):
    for amount in ("10.02", "20.04", "30.06"):
        invoice("2025-03-03", net=amount, reference="S")
    other = invoice("2025-03-03", net=100, reference="T")
    Service.objects.get(reference="S").delete()
    invoice("2025-03-04", net=50, reference="T")
    assert [(each.document, each.outstanding.amount) for each in Balance.objects.open()] == [
        (other, 60)
    ]
    run("audit")


def test_a_debt_that_was_netted_on_another_is_settled_once_both_are_cancelled(office):
    invoice("2025-03-03", net=100, reference="S")
    Service.objects.get().delete()
    with on("2025-03-04"):
        load(
            ftth_services="reference,zone,item,starts_on,party,description,amount\n"
            "T,Z,quote,2024-02-01,A,Travaux,300"
        )
        bill()
    delete_services("2025-03-05", "T")
    assert not Balance.objects.open().exists()
    run("audit")
