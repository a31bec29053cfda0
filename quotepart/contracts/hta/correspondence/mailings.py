"""This module sends the automatic e-mails: reminders to choose powers, and monthly curves."""

from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Amendment, Contract, Mailing
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.rules.clock import instant_of
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core.jobs.kinds import Outcome, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job, User
from quotepart.core.output import mail
from quotepart.core.periods import add_months, next_month
from quotepart.core.roles import Role

REMINDED_AHEAD = timedelta(days=10)


def remind_of_choices(today: date) -> None:
    """Send one reminder when the choice that ends an observation is due within ten days.

    The clerks get it too, since the customer may have no e-mail address.
    """
    open_periods = Amendment.objects.filter(
        is_signed=True, months__gt=0, powers_kw="", effective_on__gte=add_months(today, -3)
    )
    for amendment in open_periods:
        period, terms = amendment.observation, ContractTerms(amendment.contract)
        assert period
        if timedelta(0) <= period.choice_due_on - today <= REMINDED_AHEAD and today < terms.stop:
            with transaction.atomic():
                if _record_mailing(amendment.contract, f"choice/{amendment.pk}"):
                    clerks = User.objects.filter(is_active=True, role=Role.CLERK)
                    context = {
                        "amendment": amendment,
                        "period": period,
                        "powers": "/".join(map(str, terms.timeline.on(today).powers)),
                    }
                    for to in ([terms.customer(today).email], [each.email for each in clerks]):
                        mail.send_later(to, "documents/mail/hta_choice.txt", context)


def find_unsent_curve_month(terms: ContractTerms, today: date) -> date | None:
    """Return last month's 1st if the customer is still to get that month's curve, or else None."""
    contract, month = terms.contract, add_months(today.replace(day=1), -1)
    if not (
        contract.curve_email
        and contract.starts_on <= month < terms.stop
        and _find_curve_address(terms, month)
    ):
        return None
    is_sent = any(each.subject == f"curve/{month}" for each in contract.mailings.all())
    return None if is_sent or terms.life.is_suspended(month, next_month(month)) else month


def mail_curves(today: date) -> None:
    """Queue an e-mail for each curve of last month that is complete and has not been sent."""
    for contract in Contract.objects.exclude(curve_email=""):
        terms = ContractTerms(contract)
        if (month := find_unsent_curve_month(terms, today)) and _load_month_curve(
            terms, month
        ).is_complete:
            with transaction.atomic():
                if _record_mailing(contract, f"curve/{month}"):
                    enqueue(mail_curve, contract=contract.pk, month=str(month))


@job_kind("hta_curve_mail", _("Sending a load curve"), retried_by=Role.CLERK)
def mail_curve(job: Job, _progress: Progress) -> Outcome:
    contract = Contract.objects.get(pk=job.arguments["contract"])
    month = date.fromisoformat(job.arguments["month"])
    terms = ContractTerms(contract)
    curve = _load_month_curve(terms, month)
    rows = (
        f"{instant_of(slot).isoformat()};{watts}"
        for slot, watts in zip(curve.slots, curve.watts.tolist(), strict=True)
    )
    table = "\r\n".join(("timestamp;W", *rows, ""))
    return mail.send_now(
        [_find_curve_address(terms, month)],
        **mail.compose("documents/mail/hta_curve.txt", {"contract": contract, "month": month}),
        attachments=[(f"courbe-{month:%Y-%m}.csv", table, "text/csv")],
    )


def _find_curve_address(terms: ContractTerms, month: date) -> str:
    """Return the address to which that month's curve goes.

    After a transfer, the first customer must not get its successor's curve.
    """
    is_first_customer = terms.customer_id(month) == terms.contract.party_id
    return terms.contract.curve_email if is_first_customer else terms.customer(month).email


def _load_month_curve(terms: ContractTerms, month: date) -> Curve:
    return terms.curve(month, min(next_month(month), terms.stop))


def _record_mailing(contract: Contract, subject: str) -> bool:
    """Record a mailing, and return False if it had been recorded already."""
    return Mailing.objects.get_or_create(contract=contract, subject=subject)[1]
