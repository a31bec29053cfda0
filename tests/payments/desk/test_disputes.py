import re
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.billing.models import Document
from quotepart.contracts.hta.lifecycle.arrears import update_proposed_measures
from quotepart.contracts.hta.models import Measure, Suspension
from quotepart.core.facts.trail import list_actions
from quotepart.core.models import Upload
from quotepart.payments.models import Delivery, Dispute, Order, Reminder
from quotepart.payments.sending.deliveries import find_unsent_reminders
from tests.contracts.hta.lifecycle.test_arrears import give_notice, unpaid  # noqa: F401
from tests.payments.support import IBAN_A, invoice, make_sepa_file, on
from tests.support import by_kind, load, page_text, pdf_text, press, refusal, run, work

OVERDUE = "/payments/reminder/overdue/"


def dispute(client, document, reason="Index <b>contesté</b>", day="01/04/2025"):
    url = f"/payments/dispute/open/{document.pk}/"
    return client.post(url, {"reason": reason, "opened_on": day}, follow=True)


def close(client, outcome="Facture maintenue", day="30/04/2025"):
    url = f"{Dispute.objects.first().get_absolute_url()}close/"
    return client.post(url, {"outcome": outcome, "closed_on": day}, follow=True)


def trail(document):
    rows = list_actions(document).order_by("pk")
    return [(str(it), it.user and it.user.username, it.reason) for it in rows]


def test_a_disputed_invoice_is_not_chased_until_the_dispute_is_closed(office, clerk, viewer, smtp):
    first, second = invoice("2025-03-03"), invoice("2025-03-03", net=500)
    with on("2025-04-30"):
        clerk.post(f"{OVERDUE}write/", {"reminder": first.pk})
        # The e-mail is queued before the dispute, and leaves after it.
        clerk.post(f"{Reminder.objects.get().get_absolute_url()}send/")
        assert "Open disputes" not in page_text(clerk.get("/"))
        assert dispute(viewer, first).status_code == 403
        assert "required" in page_text(dispute(clerk, first, reason=" "))
        for day in ("02/03/2025", "01/05/2025"):
            assert "03/03/2025, and today" in page_text(dispute(clerk, first, day=day))
        assert "Index <b>contesté</b>" in page_text(dispute(clerk, first))
        assert "has an open dispute already: LIT-001" in page_text(dispute(clerk, first))
        assert "Open disputes" in page_text(clerk.get("/"))
        work()
        text = pdf_text(next(smtp.messages[0].iter_attachments()).get_content())
        assert "régler 600,00 €" in text
        assert (first.number in text, second.number in text) == (False, True)
        assert f"{first} €1,200.00 It is disputed (LIT-001)" in page_text(clerk.get(OVERDUE))
        stale = clerk.post(f"{OVERDUE}write/", {"reminder": first.pk}, follow=True)
        assert f"{first} is not chased. It is disputed" in page_text(stale)

        assert close(viewer).status_code == 403
        assert "required" in page_text(close(clerk, outcome=""))
        assert "cannot be before" in page_text(close(clerk, day="31/03/2025"))
        close(clerk)
        assert "closed already" in page_text(close(clerk))
        assert "€1,800.00" in page_text(clerk.get(OVERDUE))
    assert trail(first) == [
        ("Dispute LIT-001 opened", "clerk", "Index <b>contesté</b>"),
        ("Dispute LIT-001 closed", "clerk", "Facture maintenue"),
    ]


def test_a_dispute_holds_back_the_debit_while_interest_runs(bank, manager):
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2025-01-01",
        payment_terms="party,starts_on,method\nA,2025-01-01,debit",
        late_terms="valid_from,legal_percent,multiple,minimum\n2025-01-01,3.65,10,0",
    )
    document = invoice("2025-03-03")
    with on("2025-04-01"):
        stale = manager.get("/payments/sepafile/prepare/").text
        token = re.search(r'name="order" value="([^"]+)"', stale)[1]
        dispute(manager, document)
        manager.post("/payments/sepafile/prepare/make/", {"type": "debit", "order": token})
        assert not Order.objects.exists()
        assert "It is disputed" in page_text(manager.get("/payments/sepafile/prepare/"))
    with on("2025-04-30"):
        close(manager)
        file = make_sepa_file(manager, "debit")
        warning = page_text(manager.get(f"/payments/dispute/open/{document.pk}/"))
        assert "A debit of €1,200.00 is already at the bank" in warning
    # It was payable on 2 April, and bears 0.1 % a day until the dispute was closed.
    for is_carried_out in (False, True):
        with on("2025-06-02"):
            if is_carried_out:
                manager.post(f"{file.get_absolute_url()}confirm/")
            run("recompute")
        assert by_kind()["interest"] == Decimal("1.20") * 28
    assert Order.objects.get().status == "done"


def test_a_dispute_withdraws_a_measure_and_an_unsent_reminder(unpaid, manager):  # noqa: F811
    give_notice(manager, unpaid)
    with on("2025-04-30"):
        manager.post(f"{OVERDUE}write/", {"reminder": unpaid.pk})
        reminder, today = find_unsent_reminders().get(), Reminder.objects.first().dated
        update_proposed_measures(today)
        dispute(manager, unpaid)
        assert not find_unsent_reminders().exists()
        sent = manager.post(f"{reminder.get_absolute_url()}send/", follow=True)
        assert f"{unpaid} · It is disputed" in page_text(manager.get(reminder.get_absolute_url()))
        assert "on hold or put off by a payment plan, so it is not sent" in page_text(sent)
        assert "is on hold" in page_text(press(manager, Measure.objects.get(), "approve"))
        update_proposed_measures(today)
        assert not any(each.objects.exists() for each in (Measure, Suspension, Delivery))
        close(manager)
        update_proposed_measures(today)
    assert Measure.objects.get().unpaid == unpaid.total


def test_an_import_keeps_to_the_same_rules_and_leaves_the_same_trail(office, clerk):
    first, second = invoice("2025-03-03"), invoice("2025-03-03")
    heading = "reference,document,opened_on,reason,closed_on\n"
    load(disputes=f"{heading}L1,{first},2025-03-10,Index,")
    for row, cause in (
        (f"L2,{first},2025-03-11,Autre,", "has an open dispute already: L1"),
        (f"L2,{second},2025-03-11,A,\nL3,{second},2025-03-11,B,", "an open dispute already: L2"),
        (f"L1,{second},2025-03-10,Index,", "L1 is about another document"),
        (f"L2,{second},2025-03-01,Autre,", "03/03/2025, and today"),
        ("L2,FA-2025-000099,2025-03-11,Autre,", "is not among the documents"),
    ):
        assert cause in refusal(disputes=heading + row)
    rows = f"{heading}L1,{first},2025-03-10,Index,2025-03-12\nL2,{first},2025-03-13,Prix,"
    clerk.post("/core/upload/new/", {"tables": SimpleUploadedFile("disputes.csv", rows.encode())})
    work()
    clerk.post(f"{Upload.objects.get().get_absolute_url()}confirm/")
    work()
    assert trail(first) == [
        ("Dispute L1 opened", None, "Index"),
        ("Dispute L1 closed", "clerk", ""),
        ("Dispute L2 opened", "clerk", "Prix"),
    ]

    mirror = Document.objects.get(pk=second.pk)
    mirror.pk, mirror.number, mirror.cancels, mirror.is_sealed = (
        None,
        "AV-2025-000001",
        first,
        False,
    )
    mirror.save()
    load(disputes=f"{heading}L2,{first},2025-03-13,Prix,2025-03-14")
    for document in (first, mirror):
        assert "cannot be disputed" in refusal(disputes=f"{heading}L4,{document},2025-03-15,Prix,")
