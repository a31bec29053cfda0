"""This module holds the background jobs that e-mail and print what was requested."""

from collections import Counter
from datetime import timedelta

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress, iterate_with_progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.jobs.schedule import scheduled
from quotepart.core.models import Job, User
from quotepart.core.output.print_batches import store_print_batch
from quotepart.core.roles import Role
from quotepart.payments.models import Delivery
from quotepart.payments.sending import deliveries
from quotepart.payments.sending.mail_server import MailServerError

Status = Delivery.Status
# Trying a wrong password every few seconds could get the mail account locked.
_PAUSE_AFTER_FAILURE = timedelta(minutes=15)


@job_kind("send", _("Sending documents"), retried_by=Role.CLERK)
def send_due(_job: Job, progress: Progress) -> Outcome:
    return send_all(progress)


def send_all(progress: Progress) -> Outcome:
    """Send the e-mails that are due, and stop at the first fault of the server itself."""
    # This run takes over the work of any that failed, so only its own result needs attention.
    Job.objects.filter(kind=send_due.name, status=Job.Status.FAILED).update(
        status=Job.Status.DISMISSED
    )
    due = list(
        deliveries.find_due_deliveries()
        .order_by("next_attempt_at", "pk")
        .values_list("pk", "reminder")
    )
    outcome, tried = Outcome(), []
    try:
        for pk, reminder_id in iterate_with_progress(due, progress):
            if reminder_id and (withdrawal := deliveries.refresh_reminder(pk)):
                outcome.say(withdrawal)
            elif delivery := deliveries.attempt_delivery(pk):
                tried.append(delivery)
    except MailServerError as error:
        message = _("{cause} Sending has stopped. E-mails that stay queued: {count}.")
        queued = Delivery.objects.filter(status=Status.QUEUED).count()
        outcome.fail(format_lazy(message, cause=error.message, count=queued))
    for status, count in Counter(each.status for each in tried).items():
        outcome.say(format_lazy(_("{place}: {cause}"), place=Status(status).label, cause=count))
    for each in tried:
        if each.error:
            text = format_lazy(_("{place}: {cause}"), place=str(each), cause=each.error)
            outcome.say(text, each.get_absolute_url())
    return outcome


@job_kind("print", _("Printing documents"), retried_by=Role.CLERK)
def print_documents(job: Job, progress: Progress) -> Outcome:
    to_print = Delivery.objects.filter(print_job=job).order_by("addressee", "pk")
    outcome = Outcome()
    for pk in list(to_print.exclude(reminder=None).values_list("pk", flat=True)):
        if withdrawal := deliveries.refresh_reminder(pk):
            outcome.say(withdrawal)
    if not to_print.exists():
        return outcome
    try:
        store_print_batch(
            job, deliveries.read_pdfs(iterate_with_progress(list(to_print), progress))
        )
    except deliveries.UnsendableError as error:
        outcome.fail(str(error))
        return outcome
    count = to_print.update(status=Status.PRINTED, changed_at=timezone.now())
    outcome.say(format_lazy(_("Letters to print: {count}."), count=count))
    return outcome


def dispatch(user: User | None) -> Job | None:
    """Start sending what was requested, and return the job that makes a PDF to print, if any."""
    if deliveries.find_due_deliveries().exists():
        enqueue(send_due, user)
    on_paper = Delivery.objects.filter(status=Status.TO_PRINT, print_job=None)
    if not on_paper.exists():
        return None
    job = enqueue(print_documents, user)
    on_paper.update(print_job=job)
    return job


def find_stopped_run() -> Job | None:
    """Return the sending job that failed, until another run takes over from it."""
    return Job.objects.filter(kind=send_due.name, status=Job.Status.FAILED).first()


@scheduled
def retry_deliveries() -> None:
    failed = (Job.Status.FAILED, Job.Status.DISMISSED)
    last = Job.objects.filter(kind=send_due.name).first()
    ended_at = last.finished_at if last and last.status in failed else None
    if ended_at and timezone.now() < ended_at + _PAUSE_AFTER_FAILURE:
        return
    is_under_way = Job.objects.filter(kind=send_due.name, status__in=Job.UNFINISHED).exists()
    if not is_under_way and deliveries.find_due_deliveries().exists():
        enqueue(send_due)
