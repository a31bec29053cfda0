"""This module turns an operator's co-financed lines into rented ones when its engagement ends."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from typing import Any, NamedTuple

from django.db.models import DateField, OuterRef, QuerySet, Value
from django.db.models.functions import Greatest
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.db.batches import batches
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.facts.writer import Edit, write
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job, User
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.ftth.models import Engagement, Line, LineChange

_NOTHING_TO_RENT = _("No co-financed line is left without an engagement.")


class Ending(NamedTuple):
    """This is the approved end of an engagement, with the lines that it leaves co-financed."""

    day: date
    lines: QuerySet[Line]


def find_ending(engagement: Engagement) -> Ending | None:
    """Return the engagement's end, or None if it has none or if another follows the same day."""
    if (approved := engagement.last_approved()) is None:
        return None
    steps = Engagement.build_steps(Engagement.load_in_force(approved.zone_id))
    own = next((step for step in steps if step.id == engagement.pk), None)
    if own is None:
        return None
    later = (it.received_on for it in steps if it.operator == own.operator)
    resumes_on = min((day for day in later if day >= own.ends_on), default=date.max)
    if resumes_on == own.ends_on:
        return None
    running = Line.objects.filter(
        party=approved.party_id, site__pm__zone=approved.zone_id, starts_on__lt=resumes_on
    ).exclude(ends_on__lte=own.ends_on)
    return Ending(own.ends_on, select_cofinanced(running, own.ends_on))


def select_cofinanced(lines: QuerySet[Line], day: date) -> QuerySet[Line]:
    """Keep the lines that are co-financed on that day, or on their first day if it is later."""
    first_day = Greatest(OuterRef("starts_on"), Value(day, DateField()))
    offer = Line.value_on(first_day, "offer")  # type: ignore[arg-type]
    return lines.alias(offer_then=offer).filter(offer_then=Line.Offer.COFINANCED)


@business_action(Role.CLERK, "ftth")
def request_renting(engagement: Engagement, user: User) -> Job:
    """Queue the job that rents the lines, since an operator may have tens of thousands."""
    if not ((ending := find_ending(engagement)) and ending.lines.exists()):
        raise StepRefusedError(_NOTHING_TO_RENT)
    return enqueue(run_renting, user, engagement=engagement.pk)


@job_kind("ftth_renting", _("Turning lines into rented ones"), retried_by=Role.CLERK)
def run_renting(job: Job, _progress: Progress) -> Outcome:
    engagement, outcome = Engagement.objects.get(pk=job.arguments["engagement"]), Outcome()
    count = rent_lines(engagement, job.requested_by)
    outcome.say(_describe_renting(count), engagement.get_absolute_url())
    return outcome


@business_action(Role.CLERK, "ftth")
def rent_lines(engagement: Engagement, user: User | None) -> int:
    """Record a change on each line that the engagement's end leaves co-financed. Count them."""
    ending = find_ending(engagement)
    if not (ending and (ids := list(ending.lines.order_by().values_list("pk", flat=True)))):
        return 0
    for batch in batches(ids):
        lines = list(Line.objects.filter(pk__in=batch))
        pairs = zip(lines, Line.load_changes(lines), strict=True)
        write([_build_edit(line, own, ending.day) for line, own in pairs], user, str(engagement))
    record_action(engagement, _describe_renting(len(ids)), user)
    return len(ids)


def _build_edit(line: Line, changes: Sequence[Any], ended_on: date) -> Edit:
    """Return the edit that adds the line's change, or that extends the one of the same day."""
    day = max(ended_on, line.starts_on or ended_on)
    old = next((change for change in changes if change.changed_on == day), None)
    new = copy(old) or LineChange(changed_on=day)
    new.subject, new.offer = line, Line.Offer.RENTED
    return Edit(old, new, ["offer"])


def _describe_renting(count: int) -> Text:
    return format_lazy(_("Lines turned into rented ones: {count}"), count=count)
