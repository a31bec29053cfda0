"""This module holds the background job that prints the yearly letters."""

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy import letters
from quotepart.contracts.levy.record import PointFacts
from quotepart.core.actions import business_action
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress, iterate_with_progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job, User
from quotepart.core.output.print_batches import store_print_batch
from quotepart.core.roles import Role


@job_kind("levy_letters", _("Printing the yearly letters"), retried_by=Role.CLERK)
def print_letters(job: Job, progress: Progress) -> Outcome:
    today, outcome = timezone.localdate(), Outcome()
    records = map(PointFacts, letters.find_points_to_write_to(today))
    addressed = [(record, letters.find_addressee(record, today)) for record in records]
    ready = [(record, party) for record, party in addressed if party]
    if ready:
        store_print_batch(
            job,
            (
                letters.render_yearly_letter(*each, today)
                for each in iterate_with_progress(ready, progress)
            ),
        )
    outcome.say(format_lazy(_("Letters to print: {count}."), count=len(ready)))
    for record, party in addressed:
        if party is None:
            message = _("{point} has neither a customer nor a supplier to write to.")
            outcome.say(format_lazy(message, point=record.point), record.point.get_absolute_url())
    return outcome


@business_action(Role.CLERK)
def request_yearly_letters(user: User) -> Job:
    """Queue the job that prints every point's yearly letter into one PDF."""
    return enqueue(print_letters, user)
