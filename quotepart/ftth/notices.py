"""This module writes and sends the letter that tells an operator of new prices (§11)."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job, User
from quotepart.core.output.mail import compose, send_now
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.ftth import catalogue
from quotepart.ftth.charges.zone import load_offer
from quotepart.ftth.models import Offer
from quotepart.ftth.operators import find_operators_under


class NewPrice(NamedTuple):
    label: Text
    # An item that had no price yet has none here.
    before: Decimal | None
    after: Decimal


def list_new_prices(offer: Offer, day: date) -> list[tuple[catalogue.Grid, list[NewPrice]]]:
    """Return each grid in which prices change on that day, with those prices."""
    prices, found = load_offer(offer), []
    for grid in catalogue.build_grids(offer.line_rates):
        rows = []
        for item, label in grid.items():
            old, new = prices.find(item, day - timedelta(1)), prices.find(item, day)
            if new and not (old and old.amount == new.amount):
                rows.append(NewPrice(label, old.amount if old else None, new.amount))
        if rows:
            found.append((grid, rows))
    return found


def render_notice(offer: Offer, day: date, party: Party) -> bytes:
    context = {
        "offer": offer,
        "day": day,
        "grids": list_new_prices(offer, day),
        "indexation": offer.indexations.filter(valid_from=day).first(),
    }
    return render_letter("documents/ftth/price_notice.html", party, context)


def name_notice_file(day: date) -> str:
    return f"nouveaux-prix-{day}.pdf"


@business_action(Role.MANAGER, "ftth")
def send_notices(offer: Offer, day: date, user: User, again_to: int | None = None) -> None:
    """Queue the e-mail of that day's prices for each operator that has not had it yet.

    With `again_to`, the id of an operator, queue it for that one alone, even if it has had it.
    """
    if not list_new_prices(offer, day):
        raise StepRefusedError(_("No price changes on that day."))
    operators = list(find_operators_under(offer, day).exclude(email=""))
    if not operators:
        raise StepRefusedError(_("No operator of this offer has an e-mail address."))
    mailed = find_mailings(offer, day)
    chosen = [it for it in operators if (it.pk == again_to if again_to else it.pk not in mailed)]
    if not chosen:
        raise StepRefusedError(_("These notices have been sent already."))
    for party in chosen:
        enqueue(mail_notice, user, offer=offer.pk, day=str(day), party=party.pk)


def find_mailings(offer: Offer, day: date) -> dict[int, Job]:
    """Return, by operator's id, the latest job that has sent this notice or is about to."""
    jobs = Job.objects.filter(
        kind=mail_notice.name,
        status__in=(Job.Status.QUEUED, Job.Status.RUNNING, Job.Status.DONE),
        arguments__offer=offer.pk,
        arguments__day=str(day),
    )
    return {job.arguments["party"]: job for job in jobs.order_by("pk")}


@job_kind("ftth_notice", _("Sending a notice of new prices"), retried_by=Role.MANAGER)
def mail_notice(job: Job, _progress: Progress) -> Outcome:
    """Send one operator its notice, and record on the offer that it was sent."""
    offer = Offer.objects.get(pk=job.arguments["offer"])
    party = Party.objects.get(pk=job.arguments["party"])
    day = date.fromisoformat(job.arguments["day"])
    wording = compose("documents/mail/ftth_prices.txt", {"offer": offer, "day": day})
    letter = (name_notice_file(day), render_notice(offer, day, party), "application/pdf")
    outcome = send_now([party.email], **wording, attachments=[letter])
    if not outcome.failed:
        label = _("Notice of the prices of {day} sent to {party}")
        text = format_lazy(label, day=french.short_day(day), party=party.name)
        record_action(offer, text, job.requested_by)
    return outcome
