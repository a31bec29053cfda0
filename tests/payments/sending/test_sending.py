from datetime import timedelta
from io import BytesIO

import pytest
from django.utils import timezone
from pypdf import PdfReader

from quotepart.billing.models import Document
from quotepart.core.jobs.schedule import run_scheduled_tasks
from quotepart.core.models import Job
from quotepart.payments.models import Delivery, Reminder
from tests.live.installation import free_port
from tests.payments.support import invoice, statement
from tests.support import attempt, load, page_text, pdf_text, plain, run, work


@pytest.fixture
def document(office):
    return invoice("2025-03-03")


def send(clerk):
    ids = list(Document.objects.values_list("pk", flat=True))
    response = clerk.post("/payments/delivery/unsent/send/", {"document": ids})
    work()
    return response


def test_a_passing_refusal_is_retried_and_makes_no_second_document(document, smtp, clerk):
    smtp.refusals = ["451 Try later"]
    send(clerk)
    send(clerk)
    assert "Try later" in page_text(clerk.get("/payments/delivery/"))
    assert smtp.messages == []
    Delivery.objects.update(next_attempt_at=timezone.now() - timedelta(seconds=1))
    run_scheduled_tasks()
    work()
    delivery = Delivery.objects.get()
    assert (delivery.status, delivery.attempts, delivery.error) == ("sent", 2, "")
    assert (len(smtp.messages), Document.objects.count()) == (1, 1)


def test_a_wrong_address_fails_at_once_and_is_sent_once_mended(document, smtp, clerk):
    smtp.refusals = ["550 No such user"]
    assert "Some documents were not sent" in attempt("send").err
    assert Delivery.objects.get().status == "failed"
    load(parties='reference,email,name\nA,new@example.org,"A\nBcc: x@example.org"')
    clerk.post("/payments/delivery/retry/")
    work()
    run("send")
    assert [(mail["To"], mail["Bcc"]) for mail in smtp.messages] == [("new@example.org", None)]


def test_without_a_server_messages_are_files_and_the_page_says_so(document, clerk, settings):
    settings.EMAIL_BACKEND = "quotepart.core.output.outbox.OutboxBackend"
    assert "No mail server is set" in page_text(clerk.get("/payments/delivery/unsent/"))
    send(clerk)
    (file,) = (settings.MEDIA_ROOT / "outbox").glob("*.eml")
    assert b"FA-2025-000001.pdf" in file.read_bytes()
    assert "In the outbox folder" in page_text(clerk.get(document.get_absolute_url()))


def test_parties_served_by_post_get_one_pdf(document, smtp, clerk):
    load(parties="reference,by_post,email\nB,yes,b@example.org\nC,no,")
    invoice("2025-03-04", "B"), invoice("2025-03-04", "C")
    job = send(clerk).url
    pages = PdfReader(BytesIO(clerk.get(f"{job}pdf/").getvalue())).pages
    assert ["Société B" in pages[0].extract_text(), "Société C" in pages[1].extract_text()] == [
        True,
        True,
    ]
    assert sorted(Delivery.objects.values_list("status", flat=True)) == [
        "printed",
        "printed",
        "sent",
    ]


def test_an_altered_file_is_never_sent(document, smtp, clerk):
    document.pdf.location.write_bytes(b"other")
    send(clerk)
    assert (smtp.messages, Delivery.objects.get().status) == ([], "failed")


def body_of(mail):
    return plain(mail.get_body().get_content())


@pytest.mark.parametrize(
    ("paid", "words"),
    [(200, "Reste à régler au plus tard le 18 mars 2025 : 1 000,00 €"), (1200, "est soldé")],
)
def test_an_email_asks_only_for_what_is_left(document, smtp, paid, words):
    statement(f"2025-03-04,{paid},{document}")
    run("send")
    assert words in body_of(smtp.messages[0])
    assert "Montant à régler" not in body_of(smtp.messages[0])


def test_a_credit_note_that_was_set_off_promises_nothing(document, smtp):
    invoice("2025-03-04", net=900, reference="S0")
    run("send")
    assert "1 080,00 €" in body_of(smtp.messages[0])
    assert "est soldé" in body_of(smtp.messages[1])


@pytest.fixture
def reminder(document, clerk):
    clerk.post("/payments/reminder/overdue/write/", {"reminder": document.pk})
    return Reminder.objects.get()


@pytest.mark.parametrize("by_post", ["no", "yes"])
@pytest.mark.parametrize("is_queued", [False, True])
def test_a_reminder_for_an_old_sum_is_replaced(document, reminder, smtp, clerk, is_queued, by_post):
    load(parties=f"reference,by_post\nA,{by_post}")
    url = reminder.get_absolute_url()
    response = clerk.post(f"{url}send/") if is_queued else None
    statement(f"2025-04-10,200,{document}")
    assert "This letter asks for €1,200.00, but €1,000.00" in page_text(clerk.get(url))
    response = response or clerk.post(f"{url}send/")
    work()

    if by_post == "yes":
        pdf = clerk.get(f"{response.url}pdf/").getvalue()
    else:
        (mail,) = smtp.messages
        assert "1 000,00 € restent dus" in body_of(mail)
        pdf = next(mail.iter_attachments()).get_content()
    assert "nous régler 1 000,00 €" in pdf_text(pdf)
    assert Delivery.objects.get().reminder.amount.amount == 1000
    assert str(reminder) not in page_text(clerk.get("/payments/delivery/unsent/"))
    clerk.post(f"{url}send/")
    assert Delivery.objects.count() == 1


@pytest.mark.parametrize("by_post", ["no", "yes"])
def test_a_queued_reminder_is_withdrawn_once_settled(document, reminder, smtp, clerk, by_post):
    load(parties=f"reference,by_post\nA,{by_post}")
    clerk.post(f"{reminder.get_absolute_url()}send/")
    statement(f"2025-04-10,1200,{document}")
    work()
    assert (smtp.messages, Delivery.objects.count()) == ([], 0)
    job = Job.objects.get(kind__in=["send", "print"])
    assert f"{reminder} was not sent" in page_text(clerk.get(job.get_absolute_url()))


def test_a_formal_notice_for_an_old_sum_says_so_and_is_not_rewritten(document, manager):
    manager.post("/payments/reminder/overdue/write/", {"notice": document.pk})
    url = Reminder.objects.get().get_absolute_url()
    statement(f"2025-04-10,200,{document}")
    manager.post(f"{url}send/")
    assert "Do not post it" in page_text(manager.get(url))
    assert (Reminder.objects.count(), Delivery.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("password", "refused the login"),
        ("connection", "could not be reached"),
        ("sender", "refused the sender"),
        ("sender, told late", "refused the sender"),
        ("login, told late", "refused the login"),
    ],
)
def test_a_server_fault_stops_the_run_and_uses_no_attempt(document, smtp, settings, fault, cause):
    invoice("2025-03-04", "B")
    port = settings.EMAIL_PORT
    settings.EMAIL_HOST_USER = "office"
    settings.EMAIL_HOST_PASSWORD = "wrong" if fault == "password" else "right"
    settings.EMAIL_PORT = free_port() if fault == "connection" else port
    smtp.sender_refusal = "553 Not your address" if fault == "sender" else ""
    smtp.refusals = {
        "sender, told late": ["553 5.7.1 Sender address rejected: not owned by user"],
        "login, told late": ["554 5.7.1 Relay access denied"],
    }.get(fault, [])

    result = attempt("send")
    assert not result.ok
    assert cause in result.err
    assert list(Delivery.objects.values_list("status", "attempts")) == [("queued", 0)] * 2
    assert Delivery.objects.exclude(error="").count() == 1

    settings.EMAIL_HOST_PASSWORD, settings.EMAIL_PORT, smtp.sender_refusal = "right", port, ""
    run("send")
    assert len(smtp.messages) == 2


def test_a_malformed_sender_stops_the_run_too(document, smtp, settings):
    settings.DEFAULT_FROM_EMAIL = "office@"
    assert "QUOTEPART_FROM_EMAIL" in attempt("send").err
    assert list(Delivery.objects.values_list("status", "attempts")) == [("queued", 0)]


def test_a_message_too_large_for_the_server_fails_alone(document, smtp):
    smtp.sender_refusal = "552 Message size exceeds the limit"
    attempt("send")
    assert Delivery.objects.get().status == "failed"


def test_the_schedule_waits_before_it_tries_a_failing_server_again(document, smtp, clerk):
    smtp.sender_refusal = "553 Not your address"
    send(clerk)
    assert "refused the sender" in page_text(clerk.get("/payments/delivery/unsent/"))
    run_scheduled_tasks()
    assert Job.objects.filter(kind="send").count() == 1

    smtp.sender_refusal = ""
    Job.objects.update(finished_at=timezone.now() - timedelta(minutes=16))
    run_scheduled_tasks()
    work()
    assert len(smtp.messages) == 1
    assert not Job.objects.filter(kind="send", status="failed").exists()
