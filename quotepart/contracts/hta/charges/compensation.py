"""This module computes what the operator owes on the claims that a manager has approved (9.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.charges.problems import report_incomplete_curve, report_missing_grid
from quotepart.contracts.hta.models import Claim, Compensation
from quotepart.contracts.hta.rules import supplements
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core import french
from quotepart.core.currency import amount_of
from quotepart.core.money import ZERO


@dataclass(frozen=True)
class Award:
    """The customer is awarded its damage, less what the outage's rebate made good (9.1.1.1.2)."""

    damage: Decimal
    rebate: Decimal

    @property
    def amount(self) -> Decimal:
        return max(ZERO, self.damage - self.rebate)


def build_charge_key(claim: Claim) -> str:
    return f"claim/{claim.pk}/"


def compute_compensation_charges(facts: ContractFacts) -> Iterator[Finding]:
    claims = facts.contract.claims.filter(compensations__approval=Compensation.Approval.APPROVED)
    for claim in claims.distinct():
        approved = claim.approved_compensations()
        # The first approval dates the charge, so that a later one corrects it.
        due_on = approved[0].proposed_on
        award = compute_award(facts, claim, approved[-1].damage.amount)
        if isinstance(award, Problem):
            yield Problem(award.message, award.link, (build_charge_key(claim),), due_on)
        else:
            yield Owed(
                key=build_charge_key(claim),
                party_id=facts.customer_id(claim.occurred_on),
                kind=kinds.COMPENSATION.code,
                currency=claim.currency,
                due_on=due_on,
                amount=-award.amount,
                subject=facts.contract.reference,
                label=french.fill(
                    "Indemnité, réclamation {claim} : {subject}", claim=claim, subject=claim.subject
                ),
                explanation=_explain(claim, award),
                terms=[
                    ("Préjudice reconnu", french.money(award.damage, claim.currency)),
                    ("Abattement déduit", french.money(award.rebate, claim.currency)),
                ],
            )


def compute_award(facts: ContractFacts, claim: Claim, damage: Decimal) -> Award | Problem:
    """Return what that damage leaves to pay, or the problem that keeps the rebate unknown.

    The rebate comes from the rules and not from the ledger, where it only appears the next month.
    """
    outage = claim.outage
    if outage is None or outage.cause != outage.Cause.NETWORK:
        return Award(damage, ZERO)
    began = local_day(outage.started_at)
    first = began.replace(day=1)
    if not facts.contract.starts_on <= began < facts.stop:
        return Award(damage, ZERO)
    if (month := facts.month(first)) is None:
        return report_missing_grid(facts, first, (), first)
    blocks = supplements.outage_blocks(month.grid, outage.ended_at - outage.started_at)
    if not blocks or facts.life.is_suspended(first, month.stop):
        return Award(damage, ZERO)
    if month.awaits:
        return report_incomplete_curve(facts, month.awaits, (), first)
    rebate = supplements.outage_rebate(month.grid, month.powers, blocks)
    return Award(damage, max(ZERO, rebate - _sum_earlier_damage(claim)))


def _sum_earlier_damage(claim: Claim) -> Decimal:
    """Add up the damage of the outage's claims that were settled before this one.

    Its rebate is deducted from them first, so that it is deducted only once.
    """
    own = claim.approved_compensations()
    total = ZERO
    for other in Claim.objects.filter(outage=claim.outage_id).exclude(pk=claim.pk):
        theirs = other.approved_compensations()
        if other.paid_on:
            total += amount_of(other.amount_agreed)
        elif theirs and (not own or theirs[0].pk < own[0].pk):
            total += theirs[-1].damage.amount
    return total


def _explain(claim: Claim, award: Award) -> str:
    deduction = ""
    if award.rebate:
        deduction = french.fill(
            " − {rebate} d'abattement pour la coupure {outage} = {amount}",
            rebate=french.money(min(award.rebate, award.damage), claim.currency),
            outage=claim.outage,
            amount=french.money(award.amount, claim.currency),
        )
    return french.fill(
        "Dommage du {day} : {damage} de préjudice reconnu{deduction} (art. 9.1.1 et 9.2).",
        day=french.day(claim.occurred_on),
        damage=french.money(award.damage, claim.currency),
        deduction=deduction,
    )
