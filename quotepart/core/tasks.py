"""This module holds the only two Celery tasks. Other work is a job kind or a scheduled task."""

from celery import shared_task

from quotepart.core.facts import approval, deadlines
from quotepart.core.imports import uploads
from quotepart.core.jobs.runner import run_job
from quotepart.core.jobs.schedule import run_scheduled_tasks, scheduled
from quotepart.core.output import mail, print_batches
from quotepart.core.web import health

scheduled(uploads.delete_old_files)
scheduled(print_batches.delete_old_print_batches)
scheduled(deadlines.refresh)
approval.submitted.connect(mail.notify_managers)


@shared_task
def run(job_id: int) -> None:
    run_job(job_id)


@shared_task
def tick() -> None:
    health.record_tick()
    run_scheduled_tasks()
