"""This module sends plain-text e-mail in French, usually from a job that can be retried."""

from collections.abc import Iterable, Mapping, Sequence
from smtplib import SMTPException
from typing import Any, TypedDict

from django.conf import settings
from django.core.mail import EmailMessage
from django.template import Context, Engine
from django.utils import translation
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.facts import approval
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Approvable, Job, User
from quotepart.core.roles import Role
from quotepart.core.text import drop_controls, tidy

# An attachment is a file's name, its content and its media type.
Attachment = tuple[str, str | bytes, str]


class Wording(TypedDict):
    subject: str
    body: str


def compose(template: str, context: Mapping[str, Any]) -> Wording:
    """Render a template in French. Its first line is the subject, and the rest is the body."""
    values = Context({**context, "site_url": settings.SITE_URL}, autoescape=False)
    with translation.override("fr"):
        text = Engine.get_default().get_template(template).render(values)
    subject, _newline, body = text.strip().partition("\n")
    return {"subject": tidy(subject), "body": drop_controls(body).strip()}


def send_later(to: Iterable[str], template: str, context: Mapping[str, Any]) -> None:
    """Queue a job that sends the e-mail, unless there is no address to send it to."""
    if addresses := sorted(set(filter(None, to))):
        enqueue(send_mail, None, to=addresses, **compose(template, context))


def send_now(
    to: Sequence[str], subject: str, body: str, attachments: Sequence[Attachment] = ()
) -> Outcome:
    outcome = Outcome()
    try:
        EmailMessage(subject, body, to=to, attachments=attachments).send()
    except (OSError, SMTPException) as error:
        outcome.fail(format_lazy(_("The e-mail could not be sent: {error}"), error=error))
        return outcome
    if settings.SMTP_URL:
        message = _("“{subject}” was sent to {to}.")
    else:
        message = _("No mail server is set, so “{subject}”, for {to}, is in the folder “outbox”.")
    outcome.say(format_lazy(message, subject=subject, to=", ".join(to)))
    return outcome


@job_kind("mail", _("Sending an e-mail"), retried_by=Role.CLERK, is_long=False)
def send_mail(job: Job, _progress: Progress) -> Outcome:
    return send_now(**job.arguments)


def notify_managers(fact: Approvable, **_signal: Any) -> None:
    """Send an e-mail to each manager who may approve the submitted fact."""
    staff = User.objects.filter(is_active=True).exclude(email="")
    deciders = (user.email for user in staff if not approval.why_cannot_decide(fact, user))
    context = {"fact": fact, "kind": fact._meta.verbose_name}
    send_later(deciders, "documents/mail/submitted.txt", context)
