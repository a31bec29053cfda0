"""This module e-mails the curve of each month or week to the customers who want it (3.2.2.2.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Contract, Mailing
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.rules.clock import instant_of
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job
from quotepart.core.output import mail
from quotepart.core.periods import add_months, add_working_days, next_month
from quotepart.core.roles import Role

_SATURDAY = 5
_SATURDAY_TO_WEDNESDAY = timedelta(days=4)
_MONTH_WORKING_DAYS = 3


@dataclass(frozen=True)
class CurveMail:
    """This is one e-mail, with the curve from `first` to the day before `stop`."""

    first: date
    stop: date
    due_on: date
    is_weekly: bool

    @property
    def last(self) -> date:
        return self.stop - timedelta(1)

    @property
    def subject(self) -> str:
        """The `Mailing` that records this e-mail has this subject."""
        return f"{'week' if self.is_weekly else 'curve'}/{self.first}"


def list_unsent_curves(terms: ContractTerms, today: date) -> list[CurveMail]:
    """Return the curves of last month and last week that the customer is still to get."""
    frequency, mails = terms.contract.curve_frequency, []
    if frequency != Contract.CurveFrequency.WEEKLY:
        mails.append(_plan_month(terms, today))
    if frequency != Contract.CurveFrequency.MONTHLY:
        mails.extend(_plan_week(terms, today))
    sent = {each.subject for each in terms.contract.mailings.all()}
    return [
        each
        for each in mails
        if each.subject not in sent
        and terms.contract.starts_on <= each.first < each.stop
        and not terms.life.is_suspended(each.first, each.stop)
        and terms.curve_email(each.first)
    ]


def _plan_month(terms: ContractTerms, today: date) -> CurveMail:
    stop = today.replace(day=1)
    due_on = add_working_days(stop - timedelta(1), _MONTH_WORKING_DAYS)
    return CurveMail(add_months(stop, -1), min(stop, terms.stop), due_on, is_weekly=False)


def _plan_week(terms: ContractTerms, today: date) -> Iterator[CurveMail]:
    """Yield the last week from Saturday to Friday, in two parts if its terms change on a 1st.

    That way a customer never gets a day of its predecessor's curve, or of its successor's.
    """
    stop = today - timedelta((today.weekday() - _SATURDAY) % 7)
    due_on = stop + _SATURDAY_TO_WEDNESDAY
    first = max(stop - timedelta(7), terms.contract.starts_on)
    stop, turn = min(stop, terms.stop), next_month(first)
    if turn < stop and _read_mail_terms(terms, first) != _read_mail_terms(terms, turn):
        yield CurveMail(first, turn, due_on, is_weekly=True)
        first = turn
    yield CurveMail(first, stop, due_on, is_weekly=True)


def _read_mail_terms(terms: ContractTerms, day: date) -> tuple[object, ...]:
    return terms.customer_id(day), terms.curve_email(day), terms.versions.on(day).loss_factor


def mail_curves(today: date) -> None:
    """Queue an e-mail for each curve that is due, is complete and has not been sent."""
    wanted = Q(curve_email__gt="") | Q(changes__curve_email__gt="")
    for contract in Contract.objects.filter(wanted).distinct():
        terms = ContractTerms(contract)
        for each in list_unsent_curves(terms, today):
            if not terms.curve(each.first, each.stop).is_complete:
                continue
            span: dict[str, Any] = (
                {"first": str(each.first), "stop": str(each.stop)}
                if each.is_weekly
                else {"month": str(each.first)}
            )
            with transaction.atomic():
                if Mailing.record(contract, each.subject):
                    enqueue(mail_curve, None, contract=contract.pk, **span)


@job_kind("hta_curve_mail", _("Sending a load curve"), retried_by=Role.CLERK)
def mail_curve(job: Job, _progress: Progress) -> Outcome:
    """Send the curve of the job's `month`, or else of the days from its `first` to its `stop`."""
    terms = ContractTerms(Contract.objects.get(pk=job.arguments["contract"]))
    if is_weekly := "month" not in job.arguments:
        first, stop = (date.fromisoformat(job.arguments[name]) for name in ("first", "stop"))
    else:
        first = date.fromisoformat(job.arguments["month"])
        stop = min(next_month(first), terms.stop)
    curve = terms.curve(first, stop)
    rows = (
        f"{instant_of(slot).isoformat()};{watts}"
        for slot, watts in zip(curve.slots, curve.watts.tolist(), strict=True)
    )
    table = "\r\n".join(("timestamp;W", *rows, ""))
    name = f"courbe-{first}.csv" if is_weekly else f"courbe-{first:%Y-%m}.csv"
    context = {
        "contract": terms.versions.on(first),
        "first": first,
        "last": stop - timedelta(1),
        "is_weekly": is_weekly,
    }
    return mail.send_now(
        [terms.curve_email(first)],
        **mail.compose("documents/mail/hta_curve.txt", context),
        attachments=[(name, table, "text/csv")],
    )
