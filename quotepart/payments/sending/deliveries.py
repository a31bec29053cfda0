"""This module sends what was issued, by e-mail or on paper. It makes or changes no document.

An e-mail or a reminder asks for what is left to pay when it leaves, however long it has waited.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from email.utils import parseaddr
from io import BytesIO
from smtplib import SMTPException, SMTPRecipientsRefused, SMTPResponseException
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.documents.output.files import is_intact
from quotepart.billing.models import Document, DocumentFile, Issuer, Party
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import User
from quotepart.core.output.mail import compose
from quotepart.payments import balances
from quotepart.payments.dunning import reminders
from quotepart.payments.models import Balance, Delivery, Reminder
from quotepart.payments.models.letters import keep_chased
from quotepart.payments.models.plans import find_unpaid_plan
from quotepart.payments.sending import mail_server

logger = logging.getLogger(__name__)
Status = Delivery.Status

RETRY_AFTER = [timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 480)]
# A worker that dies while it sends leaves the delivery to another after this.
_LEASE = timedelta(minutes=10)
_ZIP_ABOVE_BYTES, MAX_ANNEX_BYTES = 1_000_000, 10_000_000


class UnsendableError(Exception):
    """A document or a reminder cannot be sent, for a reason that the message gives the user."""


def find_unsent_documents() -> QuerySet[Document]:
    complete = Document.objects.filter(deliveries=None, files__role=DocumentFile.PDF)
    return complete.select_related("party").order_by("pk")


def find_unsent_reminders() -> QuerySet[Reminder]:
    """Return the reminders that were never sent, and still ask for something and were not replaced.

    Formal notices are left out, because they go by registered post.
    """
    written = Reminder.objects.filter(level=Reminder.Level.REMINDER, deliveries=None)
    latest = written.exclude(Exists(reminders.find_later_letters(OuterRef("pk"))))
    chased = keep_chased(Balance.objects.filter(reminders=OuterRef("pk")), OuterRef("dated"))
    return latest.filter(Exists(chased)).defer("content")


def addressee_of(sent: Document | Reminder) -> Party:
    if isinstance(sent, Reminder):
        return sent.addressee
    return addressees_of([sent])[sent]


def addressees_of(documents: Sequence[Document]) -> dict[Document, Party]:
    others = Party.objects.in_bulk(
        {it.terms["addressee_id"] for it in documents if "addressee" in it.terms}
    )
    return {it: others.get(it.terms.get("addressee_id"), it.party) for it in documents}


def has_server() -> bool:
    return bool(settings.SMTP_URL)


def takes_email(party: Party) -> bool:
    return bool(party.email) and not party.by_post


def request_delivery(sent: Document | Reminder, user: User | None, status: str = "") -> Delivery:
    """Queue a delivery by the addressee's usual way, unless `status` says otherwise.

    A reminder whose sum is no longer right is replaced by a new one, or refused.
    """
    if isinstance(sent, Reminder):
        sent = reminders.bring_up_to_date(sent, user)
    addressee = addressee_of(sent)
    status = status or (Status.QUEUED if takes_email(addressee) else Status.TO_PRINT)
    if waiting := sent.deliveries.filter(
        status=status, status__in=(Status.QUEUED, Status.TO_PRINT)
    ).first():
        return waiting
    sent.deliveries.filter(status=Status.FAILED).delete()  # The new one takes their place.
    return sent.deliveries.create(
        addressee=addressee,
        status=status,
        next_attempt_at=timezone.now(),
        changed_at=timezone.now(),
        requested_by=user,
    )


def find_due_deliveries() -> QuerySet[Delivery]:
    return Delivery.objects.filter(status=Status.QUEUED, next_attempt_at__lte=timezone.now())


def requeue_failed(deliveries: QuerySet[Delivery]) -> None:
    failed = deliveries.filter(status=Status.FAILED)
    failed.update(status=Status.QUEUED, attempts=0, next_attempt_at=timezone.now())


def refresh_reminder(delivery_id: int) -> str:
    """Make a waiting delivery carry a reminder for what is left to pay, or else withdraw it.

    Return why it was withdrawn, if it was.
    """
    waiting = Delivery.objects.filter(pk=delivery_id, status__in=(Status.QUEUED, Status.TO_PRINT))
    with transaction.atomic():
        balances.lock()
        delivery = waiting.first()
        if delivery is None or delivery.reminder is None:
            return ""
        try:
            letter = reminders.bring_up_to_date(delivery.reminder, delivery.requested_by)
        except StepRefusedError as refusal:
            waiting.delete()
            message = _("{letter} was not sent. {cause}")
            return message.format(letter=delivery.reminder, cause=refusal)
        waiting.update(reminder=letter, addressee=letter.addressee)
    return ""


def attempt_delivery(delivery_id: int) -> Delivery | None:
    """Send one e-mail. Return None if another worker took it first.

    If the server is at fault, raise `MailServerError` and leave the delivery as it was queued.
    """
    lease = timezone.now() + _LEASE
    if (
        not find_due_deliveries()
        .filter(pk=delivery_id)
        .update(next_attempt_at=lease, attempts=F("attempts") + 1)
    ):
        return None
    delivery = Delivery.objects.get(pk=delivery_id)
    delivery.email, delivery.error = delivery.addressee.email, ""
    try:
        mail_server.hand_over(_build_message(delivery))
    except mail_server.MailServerError as error:
        logger.warning("Sending stopped at %s: %s", delivery, error)
        # It goes to the back of the queue, so that one odd message cannot hold up the others.
        now = timezone.now()
        Delivery.objects.filter(pk=delivery_id).update(
            attempts=F("attempts") - 1, next_attempt_at=now, changed_at=now, error=str(error)
        )
        raise
    except (OSError, SMTPException, UnsendableError) as error:
        logger.warning("%s could not be sent: %r", delivery, error)
        delivery.error = mail_server.describe(error)
        if _is_final(error) or delivery.attempts > len(RETRY_AFTER):
            delivery.status = Status.FAILED
        else:
            delivery.next_attempt_at = timezone.now() + RETRY_AFTER[delivery.attempts - 1]
    else:
        delivery.status = Status.SENT if has_server() else Status.WRITTEN
    delivery.changed_at = timezone.now()
    delivery.save()
    return delivery


def read_pdfs(deliveries: Iterable[Delivery]) -> Iterator[bytes]:
    return (_read_pdf(delivery.sent) for delivery in deliveries)


def _is_final(error: Exception) -> bool:
    """Tell whether this error is permanent, so that a retry would be useless."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in error.recipients.values())
    if isinstance(error, SMTPResponseException):
        return error.smtp_code >= 500
    return isinstance(error, UnsendableError)


def _build_message(delivery: Delivery) -> EmailMessage:
    sent, issuer = delivery.sent, Issuer.objects.get()
    if not delivery.email:
        raise UnsendableError(_("{party} has no e-mail address.").format(party=delivery.addressee))
    attachments = [(f"{sent}.pdf", _read_pdf(sent), "application/pdf")]
    annex = sent.annex if isinstance(sent, Document) else None
    if annex and len((packed := _pack_annex(annex))[1]) <= MAX_ANNEX_BYTES:
        attachments.append(packed)
    template = "document" if isinstance(sent, Document) else "reminder"
    context: dict[str, object] = {
        "sent": sent,
        "issuer": issuer,
        "lacks_annex": annex and len(attachments) == 1,
    }
    if isinstance(sent, Document):
        balance = Balance.objects.get(document=sent)
        context["left"], context["plan"] = balance.outstanding, find_unpaid_plan(balance)
        context["is_on_hold"] = Balance.objects.on_hold().filter(document=sent).exists()
    # The Message-ID is the same on each attempt, so that mail programs can drop a second copy.
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    return EmailMessage(
        **compose(f"documents/mail/{template}.txt", context),
        to=[delivery.email],
        reply_to=[issuer.email] if issuer.email else [],
        attachments=attachments,
        headers={"Message-ID": f"<{sent}.{delivery.pk}@{domain}>"},
    )


def _read_pdf(sent: Document | Reminder) -> bytes:
    return (
        bytes(sent.content) if isinstance(sent, Reminder) else _read_intact(sent.pdf, f"{sent}.pdf")
    )


def _pack_annex(annex: DocumentFile) -> tuple[str, bytes, str]:
    """Return an annex's name, content and media type, zipping it if it is large."""
    name, content = annex.location.name, _read_intact(annex, annex.path)
    if len(content) <= _ZIP_ABOVE_BYTES:
        # It is not sent as text, because mail would change its line ends, and so its hash.
        return name, content, "application/octet-stream"
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return f"{name}.zip", packed.getvalue(), "application/zip"


def _read_intact(file: DocumentFile | None, name: str) -> bytes:
    if file is None or not is_intact(file):
        cause = _("{path} is missing or is not the file that was issued.")
        raise UnsendableError(cause.format(path=name))
    return file.location.read_bytes()
