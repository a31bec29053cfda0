"""This module lists the deadlines that a contract sets, from the facts that are still open."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.amendments import conditions
from quotepart.contracts.hta.correspondence import curve_mails
from quotepart.contracts.hta.lifecycle.final_accounts import list_final_accounts
from quotepart.contracts.hta.models import Amendment, Claim, Contract, Letter, Outage
from quotepart.contracts.hta.quality import claims
from quotepart.contracts.hta.quality.continuity import (
    HALF_YEAR,
    announcement_due_on,
    has_half_yearly_report,
)
from quotepart.contracts.hta.rules import life
from quotepart.contracts.hta.terms import ContractTerms, Type
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core.facts.deadlines import Deadline
from quotepart.core.models import Fact
from quotepart.core.periods import add_months, add_working_days
from quotepart.core.text import Text

# Each item has a day, what falls due on it, and the article that says so.
Dues = Iterator[tuple[date, Text, str]]

_THIRTY_DAYS = timedelta(days=30)
_TALKS_WORKING_DAYS = 30


def list_contract_deadlines(
    today: date, contracts: QuerySet[Contract] | None = None
) -> Iterator[Deadline]:
    """Yield the deadlines of these contracts, or by default of all contracts."""
    contracts = Contract.objects.all() if contracts is None else contracts
    linked = contracts.select_related("party").prefetch_related(
        "amendments",
        "endings",
        "suspensions",
        "claims__compensations",
        "commitments",
        "mailings",
        "supplements",
        "changes",
    )
    works: dict[int, list[Outage]] = {}
    for outage in Outage.objects.filter(
        cause=Outage.Cause.WORKS, announced_on=None, started_at__date__gte=today
    ):
        works.setdefault(outage.contract_id, []).append(outage)
    for contract in linked:
        terms = ContractTerms(contract)
        sources: list[tuple[Fact, Dues]] = [
            (contract, _list_term_deadlines(terms, today)),
            (contract, _list_running_deadlines(terms, today)),
            (contract, _list_curve_deadlines(terms, today)),
            *(
                (each, _list_amendment_deadlines(each, today))
                for each in contract.amendments.all()
                if each.day < terms.stop
            ),
            *((each, _list_claim_deadlines(each)) for each in contract.claims.all()),
            *((each, _list_works_deadlines(each)) for each in works.get(contract.pk, [])),
        ]
        for fact, dues in sources:
            for day, what, article in dues:
                yield Deadline(day, what, article, fact, terms.customer(today))
        yield from _list_final_account_deadlines(terms, today)


def _list_final_account_deadlines(terms: ContractTerms, today: date) -> Iterator[Deadline]:
    for account in list_final_accounts(terms):
        if today < account.ends_on or not account.is_settled():
            what = _("Invoice what is left, and send the final account")
            article = "10.2" if account.is_transfer else "10.6.3"
            yield Deadline(account.payable_on, what, article, terms.contract, account.customer)


def _list_term_deadlines(terms: ContractTerms, today: date) -> Dues:
    if (end := terms.life.ends_on) and today < end:
        yield end - timedelta(1), _("Last day of the contract"), "10.3"
    term = terms.life.term_after(add_months(today, life.NOTICE_MONTHS) - timedelta(1))
    if term < terms.stop:
        yield life.notice_due_on(term), _("Last day for a notice of non-renewal"), "10.3"
    for suspension in terms.contract.suspensions.all():
        day = add_months(suspension.starts_on, 3)
        if max(today, day) < min(suspension.ends_on or date.max, terms.stop):
            yield day, _("Suspended for three months: either side may terminate"), "10.5.2"


def _list_running_deadlines(terms: ContractTerms, today: date) -> Dues:
    contract = terms.contract
    if today >= terms.stop:
        return
    anniversary = life.next_anniversary(contract.starts_on, add_months(today, 1))
    if anniversary < terms.stop:
        yield add_months(anniversary, -1), _("Last day to ask for another tariff option"), "7.1.3"
    starts = [each.starts_on for each in contract.commitments.all() if each.starts_on <= today]
    since = max(starts, default=contract.starts_on)
    if (report_on := life.next_anniversary(since, today)) <= terms.stop:
        yield report_on, _("Send the yearly continuity report"), "5.1.4.1"
    report_on = life.next_anniversary(since, today, HALF_YEAR)
    if report_on <= terms.stop and has_half_yearly_report(contract, report_on - timedelta(1)):
        yield report_on, _("Send the half-yearly continuity report"), "5.1.4.2"
    if terms.source(Type.BALANCE, date.max).balance_party_id is None:
        departure = terms.latest(Type.BALANCE, date.max)
        day = departure.day - life.BALANCE_NOTICE if departure else contract.starts_on
        yield day, _("Have a balance responsible party named"), "6.2"


def _list_curve_deadlines(terms: ContractTerms, today: date) -> Dues:
    for mail in curve_mails.list_unsent_curves(terms, today):
        if mail.is_weekly:
            what = _(
                "Import by noon the curve of {first:%d/%m} to {last:%d/%m/%Y}, "
                "which the customer gets by e-mail"
            )
        else:
            what = _("Import the curve of {month:%m/%Y}, which the customer gets by e-mail")
        days = {"month": mail.first, "first": mail.first, "last": mail.last}
        yield mail.due_on, format_lazy(what, **days), "3.2.2.2.1"


def _list_amendment_deadlines(amendment: Amendment, today: date) -> Dues:
    yield from _list_letter_deadlines(amendment, today)
    if amendment.approval == amendment.Approval.REFUSED:
        return
    if amendment.is_signed:
        period = amendment.observation
        if period and not amendment.powers_kw and today <= period.choice_due_on:
            yield period.choice_due_on, _("The customer's choice of powers is due"), "4.4"
    elif amendment.sent_on:
        yield amendment.day - timedelta(1), _("Get the amendment signed"), "4.4.3"
    elif amendment.starts_at:
        yield amendment.day - conditions.OVERRUN_ANSWERED_AHEAD, _("Answer the request"), "7.1.7"
    elif amendment.requested_on:
        yield amendment.requested_on + conditions.SENT_WITHIN, _("Send the amendment"), "4.4.3"


def _list_letter_deadlines(amendment: Amendment, today: date) -> Dues:
    """Yield the letters that must go out before an amendment's day, unless they are written."""
    if amendment.day <= today or Letter.objects.about(amendment).exists():
        return
    is_refused = amendment.approval == amendment.Approval.REFUSED
    if amendment.type == Type.PLANNED_OVERRUN and is_refused:
        what = _("Send the refusal, with a copy to the regulator (CRE)")
        yield amendment.day - conditions.OVERRUN_ANSWERED_AHEAD, what, "7.1.7"
    elif amendment.type == Type.BALANCE and not is_refused:
        what = _("Write to the customer and to both balance responsible parties")
        yield amendment.day - timedelta(1), what, "6.2.3"


def _list_claim_deadlines(claim: Claim) -> Dues:
    yield from _list_compensation_deadlines(claim)
    if claim.closed_on:
        return
    if claim.talks_began_on:
        day = add_working_days(claim.talks_began_on, _TALKS_WORKING_DAYS)
        yield day, _("Without an agreement, the negotiation has failed"), "10.9"
    if claim.type == Claim.Type.DAMAGE and not (claim.declared_on or claim.requested_on):
        day = claims.declaration_due_on(claim)
        yield day, _("The customer's declaration of damage is due"), "9.2"
    elif claim.requested_on and not claim.answered_on:
        is_written = Letter.objects.about(claim).exists()
        what = (
            _("Enter the day when the answer was received")
            if is_written
            else _("Answer the request")
        )
        yield claim.requested_on + _THIRTY_DAYS, what, "9.2"
    elif (
        claim.answered_on
        and claim.amount_agreed
        and claim.amount_agreed != claim.amount_claimed
        and not claim.talks_began_on
    ):
        yield claim.answered_on + _THIRTY_DAYS, _("Hold the appraisal of the contested part"), "9.2"


def _list_compensation_deadlines(claim: Claim) -> Dues:
    """Yield the next step to paying a compensation, which is due 30 days after the answer."""
    if claim.answered_on and not claim.closed_on and claims.needs_approval(claim):
        yield (
            claim.answered_on + _THIRTY_DAYS,
            _("Have the compensation approved, and pay it"),
            "9.2",
        )
    elif (progress := claims.read_progress(claim)) and not progress.is_paid:
        since = claim.answered_on or claim.approved_compensations()[-1].proposed_on
        what = (
            _("Pay the compensation")
            if progress.is_issued
            else _("Issue the compensation, and pay it")
        )
        yield since + _THIRTY_DAYS, what, "9.2"


def _list_works_deadlines(outage: Outage) -> Dues:
    yield announcement_due_on(local_day(outage.started_at)), _("Announce the works"), "5.1.1.2.1"
