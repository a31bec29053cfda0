"""This module says which letter a fact calls for, to whom it goes, and what it states."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import singledispatch
from typing import Any

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Problem
from quotepart.billing.models import Party
from quotepart.contracts.hta.models import Amendment, Claim, Ending, Letter, Outage, Suspension
from quotepart.contracts.hta.quality import claims
from quotepart.contracts.hta.rules.life import BALANCE_NOTICE
from quotepart.contracts.hta.terms import ContractTerms, Type
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core import french
from quotepart.core.text import Text


@dataclass(frozen=True)
class Occasion:
    """This is a letter that a fact calls for. Its template is named after its type."""

    type: Letter.Type
    addressees: list[Party]
    context: dict[str, Any] = field(default_factory=dict)
    # If set, this says why the letter cannot be written yet, or any more.
    obstacle: Text = ""
    # If set, the letter needs a paragraph from its writer, and this says what about.
    required_remark: Text = ""


@singledispatch
def find_occasion(fact: object, today: date) -> Occasion | None:
    """Return the letter that this fact calls for, or None if it calls for none."""
    return None


@find_occasion.register
def _reply_to_claim(claim: Claim, today: date) -> Occasion:
    """Return the answer to a claim: a refusal, or an agreement in whole or in part (9.2)."""
    award = claims.preview_award(claim)
    obstacle: Text = ""
    if award is None:
        obstacle = _("Enter the damage agreed first, or 0 for a refusal.")
    elif isinstance(award, Problem):
        obstacle = award.message
    elif claims.needs_approval(claim):
        obstacle = _("A manager must approve the compensation first.")
    is_whole = bool(claim.amount_agreed) and claim.amount_agreed == claim.amount_claimed
    return Occasion(
        Letter.Type.CLAIM_REPLY,
        [claim.party],
        {"award": award, "is_whole": is_whole},
        obstacle,
        "" if is_whole else _("Say why all or part of the claim is refused."),
    )


@find_occasion.register
def _announce_outage(outage: Outage, today: date) -> Occasion | None:
    """Return the notice of works (5.1.1.2.1), or the one that invokes force majeure (9.3.2)."""
    day = local_day(outage.started_at)
    customer = outage.contract.customer_on(day)
    if outage.cause == Outage.Cause.FORCE_MAJEURE:
        remark = _("Say what the event is, and how long it is likely to last.")
        return Occasion(Letter.Type.FORCE_MAJEURE, [customer], required_remark=remark)
    if outage.cause != Outage.Cause.WORKS:
        return None
    works_end = max(outage.ended_at, outage.announced_until or outage.ended_at)
    context = {
        "works_end": works_end,
        "works_duration": _format_duration(works_end - outage.started_at),
        "cut_duration": _format_duration(outage.ended_at - outage.started_at),
    }
    obstacle = _("The day of these works has passed.") if day < today else ""
    return Occasion(Letter.Type.WORKS, [customer], context, obstacle)


@find_occasion.register
def _answer_amendment(amendment: Amendment, today: date) -> Occasion | None:
    """Return the refusal of a planned overrun (7.1.7), or a change of balance party (6.2.3)."""
    if amendment.type == Type.PLANNED_OVERRUN and amendment.approval == Amendment.Approval.REFUSED:
        return Occasion(Letter.Type.OVERRUN_REFUSAL, [amendment.party])
    if amendment.type != Type.BALANCE:
        return None
    contract = amendment.contract
    earlier = [each for each in contract.signed_amendments() if each.rank < amendment.rank]
    outgoing = ContractTerms(contract, earlier).source(Type.BALANCE, amendment.day).balance_party
    # A customer may be its own balance responsible party, and then gets a single letter.
    parties = dict.fromkeys(filter(None, (amendment.party, outgoing, amendment.balance_party)))
    context = {
        "customer": amendment.party,
        "outgoing": outgoing,
        "incoming": amendment.balance_party,
        "named_by": amendment.day - BALANCE_NOTICE,
    }
    obstacle = "" if amendment.is_approved else _("A manager must approve the amendment first.")
    return Occasion(Letter.Type.BALANCE, list(parties), context, obstacle)


@find_occasion.register
def _announce_suspension(suspension: Suspension, today: date) -> Occasion:
    customer = suspension.contract.customer_on(suspension.starts_on)
    return Occasion(Letter.Type.SUSPENSION, [customer])


@find_occasion.register
def _announce_ending(ending: Ending, today: date) -> Occasion:
    life = ending.contract.life()
    ends_on = ending.ends_on or life.end_after_notice(ending.notified_on)
    is_overtaken = life.ends_on != ends_on
    return Occasion(
        Letter.Type.ENDING,
        [ending.contract.customer_on(ending.notified_on)],
        {"last_day": ends_on - timedelta(1)},
        _("The contract ends earlier, for another reason.") if is_overtaken else "",
    )


def _format_duration(duration: timedelta) -> str:
    hours, minutes = divmod(duration // timedelta(minutes=1), 60)
    parts = ((hours, "heure"), (minutes, "minute"))
    return " ".join(french.count(*part) for part in parts if part[0]) or "moins d’une minute"
