from datetime import timedelta
from io import BytesIO

import pytest
from django.utils import timezone
from pypdf import PdfReader

from quotepart.billing.models import Document
from quotepart.core.jobs.schedule import run_chores
from quotepart.payments.models import Delivery
from tests.payments.support import invoice
from tests.support import attempt, load, page_text, run, work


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
    run_chores()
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
    settings.EMAIL_BACKEND = "quotepart.core.outbox.OutboxBackend"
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
