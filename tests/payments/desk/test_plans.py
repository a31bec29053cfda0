from datetime import date
from decimal import Decimal

from quotepart.contracts.hta.lifecycle.arrears import update_proposed_measures
from quotepart.contracts.hta.models import Measure
from quotepart.core.models import Preferences
from quotepart.payments.models import Balance, Instalment, PaymentPlan, Reminder, Waiver
from tests.contracts.hta.lifecycle.test_arrears import unpaid  # noqa: F401
from tests.payments.support import IBAN_A, invoice, make_sepa_file, on, reverse, statement
from tests.support import attempt, by_kind, load, page_text, pdf_text, press, run, work

OVERDUE = "/payments/reminder/overdue/"
LATE_TERMS = "valid_from,legal_percent,multiple,minimum\n2025-01-01,3.65,10,0"


def propose(client, document, count=3, **typed):
    """Split the debt into monthly instalments from 15 April, change some fields, and submit."""
    url = f"/payments/paymentplan/propose/{document.pk}/?count={count}&first_day=15/04/2025"
    form = client.get(url).context["form"]
    shown = {
        field.name: field.field.widget.format_value(field.initial)
        for row in form.list_rows()
        for field in row
    }
    return page_text(client.post(url, {**shown, "reason": "Trésorerie", **typed}, follow=True))


def deferred(document):
    return str(Balance.objects.get(document=document).deferred_until)


def test_a_plan_is_checked_and_needs_a_second_person(office, clerk, manager, viewer):
    load(late_terms=LATE_TERMS)
    document = invoice("2025-03-03")
    with on("2025-04-01"):
        assert viewer.get(f"/payments/paymentplan/propose/{document.pk}/").status_code == 403
        for typed, cause in (
            ({"amount_1": "399.99"}, "add up to €1,199.99, but €1,200.00 is left"),
            ({"amount_1": "0", "amount_2": "800"}, "Instalment 1. Its amount must be above zero"),
            ({"amount_1": "399.999", "amount_2": "400.001"}, "Too many decimals"),
            ({"day_1": "31/03/2025"}, "between 01/04/2025 and 01/04/2030"),
            ({"day_3": "15/05/2025"}, "Instalment 3. Its day must be after"),
            ({"reason": ""}, "required"),
        ):
            assert cause in propose(clerk, document, **typed)
        assert "less than or equal to 36" in propose(clerk, document, count=37, day_1="")
        assert not PaymentPlan.objects.exists()

        propose(manager, document)
        first = PaymentPlan.objects.get()
        assert f"ECH-{first.pk:06} awaits approval" in propose(clerk, document)
        assert "another manager must approve" in page_text(press(manager, first, "approve"))
        press(manager, first, "withdraw")
        propose(clerk, document)
        statement(f"2025-04-01,300,{document}")
        second = PaymentPlan.objects.first()
        assert "but €900.00 is left" in page_text(press(manager, second, "approve"))
        assert deferred(document) == "None"
        press(clerk, second, "withdraw")

        propose(clerk, document, waives_penalties="on")
        assert not Waiver.objects.exists()
        press(manager, plan := PaymentPlan.objects.first(), "approve")
        assert f"A manager must end {plan} first" in propose(clerk, document)
        assert f"manager Payment plan {plan} approved Trésorerie" in page_text(
            viewer.get(document.get_absolute_url())
        )
        text = pdf_text(viewer.get(f"{plan.get_absolute_url()}pdf/").getvalue())
        assert "3 15/06/2025 300,00 € 0,00 € 300,00 €" in text
        assert "Nous renonçons aux pénalités" in text
    assert Waiver.objects.get().reason == f"{plan} · Trésorerie"

    # The excess over the plan is due at once.
    with on("2025-04-02"):
        reverse(manager, amount=300)
        assert "18/03/2025 €300.00" in page_text(clerk.get(OVERDUE))
    assert deferred(document) == "2025-03-18"
    run("audit")
    Balance.objects.update(deferred_until=date(2025, 4, 15))
    Instalment.objects.filter(plan=first).first().delete()
    faults = attempt("audit")
    assert "differs from its payment plan" in faults.out + faults.err
    assert f"{first} differs from its instalments" in faults.out + faults.err


def test_reminders_ask_only_for_the_instalments_that_are_past_due(office, manager, clerk, smtp):
    Preferences.objects.create(allows_self_approval=True)
    document = invoice("2025-03-03")
    with on("2025-04-01"):
        propose(manager, document)
    with on("2025-04-15"):
        assert "next instalment is due on 15/04/2025" in page_text(clerk.get(OVERDUE))
        clerk.post(f"{OVERDUE}write/", {"reminder": document.pk})
    assert not Reminder.objects.exists()
    with on("2025-04-20"):
        early = manager.post(f"{OVERDUE}write/", {"notice": document.pk}, follow=True)
        assert "may go out from 05/05/2025" in page_text(early)
        clerk.post(f"{OVERDUE}write/", {"reminder": document.pk})
    assert Reminder.objects.get().amount.amount == 400
    statement(f"2025-04-21,150,{document}")
    with on("2025-05-16"):
        clerk.post(f"{Reminder.objects.get().get_absolute_url()}send/")
        clerk.post(f"/payments/delivery/again/{document.pk}/")
        work()
    reminder, copy = (" ".join(it.get_body().get_content().split()) for it in smtp.messages)
    assert "650,00 € restent dus" in reminder
    assert f"selon l’échéancier {PaymentPlan.objects.get()} : 1 050,00 €" in copy
    text = pdf_text(next(smtp.messages[0].iter_attachments()).get_content())
    assert f"15/04/2025 1 200,00 € 250,00 € {document} 03/03/2025 15/05/2025 400,00 €" in text
    assert "à venir, soit 400,00 €" in text

    statement(f"2025-05-17,700,{document}")
    assert deferred(document) == "2025-06-15"
    with on("2025-05-18"):
        assert "€400.00 €50.00 €350.00" in page_text(clerk.get(document.get_absolute_url()))
        url = f"{PaymentPlan.objects.get().get_absolute_url()}end/"
        assert clerk.post(url, {"reason": "Rompu"}).status_code == 403
        manager.post(url, {"reason": "Rompu"})
        assert "not in force" in page_text(manager.post(url, {"reason": "Rompu"}))
        assert "€350.00 RL-2025-000002" in page_text(clerk.get(OVERDUE))
    assert deferred(document) == "None"
    run("audit")


def test_each_instalment_is_debited_on_its_day_and_bears_interest(bank, clerk, manager):
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
        payment_terms="party,starts_on,method\nA,2025-01-01,debit",
        late_terms=LATE_TERMS,
    )
    document = invoice("2025-03-03")
    with on("2025-03-20"):
        whole = make_sepa_file(manager, "debit")
        assert "is at the bank" in propose(clerk, document)
        manager.post(f"{whole.get_absolute_url()}cancel/", {"reason": "Échéancier"})
        propose(clerk, document)
        assert make_sepa_file(manager, "debit") is None
        press(manager, PaymentPlan.objects.get(), "approve")
        file = make_sepa_file(manager, "debit")
        assert make_sepa_file(manager, "debit") is None
    assert list(file.orders.values_list("day", "amount")) == [(date(2025, 4, 15), 400)]
    # It was payable on 2 April, and bears 0.1 % a day.
    with on("2025-05-02"):
        run("recompute")
        assert by_kind()["interest"] == Decimal("1.20") * 28
        manager.post(f"{file.get_absolute_url()}confirm/")
        run("recompute")
        assert by_kind()["interest"] == Decimal("1.20") * 13 + Decimal("0.80") * 15
    assert deferred(document) == "2025-05-15"
    with on("2025-05-20"):
        rejected = {"reason": "Provision", "order": file.orders.get().pk}
        manager.post(f"{file.get_absolute_url()}reject/", rejected)
        late = make_sepa_file(manager, "debit")
        run("audit")
    assert list(late.orders.values_list("day", "amount")) == [(date(2025, 5, 21), 800)]


def test_a_measure_follows_only_what_its_notice_demanded(unpaid, manager):  # noqa: F811
    Preferences.objects.create(allows_self_approval=True)
    with on("2025-04-01"):
        propose(manager, unpaid)
    with on("2025-05-05"):
        manager.post(f"{OVERDUE}write/", {"notice": unpaid.pk})
        notice = Reminder.objects.get()
        manager.post(f"{notice.get_absolute_url()}received/", {"received_on": "05/05/2025"})
    update_proposed_measures(date(2025, 6, 2))
    assert Measure.objects.get().unpaid == notice.amount == Instalment.objects.first().amount
    statement(f"2025-06-02,{notice.amount.amount},{unpaid}")
    manager.post(f"{PaymentPlan.objects.get().get_absolute_url()}end/", {"reason": "Rompu"})
    update_proposed_measures(date(2025, 6, 3))
    assert (deferred(unpaid), Measure.objects.count()) == ("None", 0)
