from datetime import date

import pytest

from quotepart.billing.models import Charge, Document
from quotepart.contracts.hta.lifecycle import arrears
from quotepart.contracts.hta.models import Limitation, Measure, Suspension
from quotepart.contracts.metering.curves import month_slots
from quotepart.contracts.metering.rules.clock import instant_of
from quotepart.payments.models import Reminder
from tests.payments.support import on, statement
from tests.support import attempt, bill, load, page_text, pdf_text, plain, press


@pytest.fixture
def unpaid(office):
    load(
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\n"
        "K,A,P,2025-03-01,turpe-cu,400/400/400/400/400"
    )
    with on("2025-03-03"):
        bill()
    return Document.objects.get()


def give_notice(manager, document, day="2025-04-07"):
    with on(day):
        response = manager.post(
            "/payments/reminder/overdue/write/", {"notice": document.pk}, follow=True
        )
    if notice := Reminder.objects.first():
        manager.post(f"{notice.get_absolute_url()}received/", {"received_on": "10/04/2025"})
    return notice or page_text(response)


def test_an_unpaid_notice_leads_to_a_suspension_that_payment_lifts(unpaid, manager, clerk):
    assert "may go out from 07/04/2025" in give_notice(manager, unpaid, "2025-04-06")
    assert clerk.post("/payments/reminder/overdue/write/", {"notice": unpaid.pk}).status_code == 403
    assert "pourra être suspendu" in pdf_text(bytes(give_notice(manager, unpaid).content))
    # Ten working days from 10 April, with Easter Monday among them.
    arrears.update_proposed_measures(date(2025, 4, 25))
    assert not Measure.objects.exists()
    arrears.update_proposed_measures(date(2025, 4, 26))
    assert "MD-2025-000001" in page_text(manager.get("/approvals/"))
    assert not Suspension.objects.exists()
    with on("2025-04-28"):
        press(manager, Measure.objects.get(), "approve")
    assert str(Suspension.objects.get().starts_on) == "2025-04-28"
    assert list(arrears.list_measures_to_lift(date(2025, 5, 2))) == []
    statement(f"2025-05-02,{unpaid.total.amount},{unpaid}")
    assert [each.fact for each in arrears.list_measures_to_lift(date(2025, 5, 2))] == [
        Suspension.objects.get()
    ]


def test_a_part_payment_turns_it_into_a_limitation_whose_excess_is_billed(unpaid, manager):
    give_notice(manager, unpaid)
    arrears.update_proposed_measures(date(2025, 4, 28))
    statement(f"2025-04-29,{unpaid.total.amount / 4 - 1:.2f},{unpaid}")
    assert "Payments have changed" in page_text(press(manager, Measure.objects.get(), "approve"))
    arrears.update_proposed_measures(date(2025, 4, 29))
    with on("2025-04-30"):
        press(manager, Measure.objects.get(), "approve")
    assert (Limitation.objects.get().max_kw, Suspension.objects.count()) == (100, 0)

    stamps = (instant_of(slot).isoformat() for slot in month_slots(date(2025, 4, 1)))
    load(**{"curve-P": "timestamp,kw\n" + "\n".join(f"{stamp},110" for stamp in stamps)})
    problem, _ending = attempt("recompute", "--until", "2025-05-01").err.splitlines()
    assert "The curve of K lacks 4458 points, from 01/03/2025" in problem
    overruns = [plain(each.explanation) for each in Charge.objects.filter(kind="hta.overrun")]
    assert sum(int(text.split()[0]) for text in overruns) == 144
    assert "limités à 100 kW dès le 30/04/2025" in overruns[0]
