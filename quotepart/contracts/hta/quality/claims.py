"""This module follows a claim from the damage agreed to the payment of its compensation (9.2)."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from quotepart.billing.activities import Problem
from quotepart.billing.ledger.windows import read_bills_from
from quotepart.billing.models import Charge
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.charges.compensation import Award, build_charge_key, compute_award
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.models import Claim, Compensation, Outage
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.models import User
from quotepart.core.money import total_of
from quotepart.core.periods import add_working_days
from quotepart.core.roles import Role
from quotepart.core.text import money
from quotepart.payments.models import Balance, Payment

DECLARED_WITHIN_WORKING_DAYS = 7


@dataclass(frozen=True)
class Progress:
    """This says how far a claim's approved compensation has come."""

    is_issued: bool
    is_paid: bool


def preview_award(claim: Claim) -> Award | Problem | None:
    """Return what the damage agreed would leave to pay, or None until an amount is agreed."""
    if claim.amount_agreed is None:
        return None
    return compute_award(ContractFacts(claim.contract), claim, claim.amount_agreed.amount)


def needs_approval(claim: Claim) -> bool:
    """Tell whether the damage agreed differs from what a manager last approved."""
    if claim.paid_on or claim.amount_agreed is None:
        return False
    approved = claim.approved_compensations()
    return approved[-1].damage != claim.amount_agreed if approved else bool(claim.amount_agreed)


def find_waiting_compensation(claim: Claim) -> Compensation | None:
    return claim.compensations.filter(approval=Compensation.Approval.SUBMITTED).first()


@business_action(Role.CLERK, "hta")
def propose_compensation(claim: Claim, today: date, user: User) -> Compensation:
    """Put the damage agreed before the managers. It goes on a document once one approves it."""
    if claim.paid_on:
        raise StepRefusedError(_("This claim is recorded as already paid."))
    if claim.amount_agreed is None or not needs_approval(claim):
        raise StepRefusedError(_("No damage is agreed that is still to be approved."))
    if find_waiting_compensation(claim):
        raise StepRefusedError(_("A compensation of this claim already awaits approval."))
    compensation = Compensation.objects.create(
        claim=claim,
        damage=claim.amount_agreed,
        # The ledger leaves to an earlier system what falls due before this one starts billing.
        proposed_on=max(today, read_bills_from()),
    )
    approval.submit(compensation, user)
    return compensation


def select_charges(claim: Claim) -> QuerySet[Charge]:
    return Charge.objects.filter(
        scope__activity=HTA.name, scope__key=claim.contract_id, key=build_charge_key(claim)
    )


def read_progress(claim: Claim) -> Progress | None:
    """Return how far the compensation has come, or None if no damage is approved.

    A damage that the rebate covers in full needs no document, and counts as paid.
    """
    approved = claim.approved_compensations()
    if not (approved and approved[-1].damage):
        return None
    award = compute_award(ContractFacts(claim.contract), claim, approved[-1].damage.amount)
    issued = select_charges(claim).exclude(line=None)
    is_issued = isinstance(award, Award) and award.amount == -total_of(
        issued.values_list("amount", flat=True)
    )
    # A letter that was wholly written off has paid nothing.
    unpaid = Balance.objects.filter(
        Q(outstanding__lt=0) | Q(written_off__lt=0, written_off=F("document__total")),
        document__in=issued.values("line__document"),
    )
    return Progress(is_issued, is_issued and not unpaid.exists())


def is_compensated(claim: Claim) -> bool:
    """Tell whether the damage was paid for, so that its incident no longer counts (9.1)."""
    if claim.paid_on:
        return claim.amount_agreed is None or bool(claim.amount_agreed)
    progress = read_progress(claim)
    return progress is not None and progress.is_paid


def list_warnings(claim: Claim) -> list[str]:
    """Return what staff should know before they agree to a claim, or approve its compensation."""
    warnings = []
    declared_on = claim.declared_on or claim.occurred_on
    if claim.type == Claim.Type.DAMAGE and declared_on > declaration_due_on(claim):
        warnings.append(
            _("The damage was declared more than seven working days after it occurred (art. 9.2).")
        )
    if claim.outage and claim.outage.cause in (Outage.Cause.FORCE_MAJEURE, Outage.Cause.CUSTOMER):
        warning = _("The outage's cause is “{cause}”, for which you are not liable (art. 9).")
        warnings.append(warning.format(cause=claim.outage.get_cause_display()))
    if needs_approval(claim):
        payouts = Payment.objects.filter(
            party=claim.party, unmatched__lt=0, paid_on__gte=claim.occurred_on
        )
        warning = _(
            "{amount} went to {party} on {day:%d/%m/%Y} and settles no document. If that was this "
            "compensation, match it with the document once issued, and do not pay again."
        )
        warnings += (
            warning.format(amount=money(-each.unmatched), party=each.party, day=each.paid_on)
            for each in payouts
        )
    return warnings


def declaration_due_on(claim: Claim) -> date:
    """Return the last day on which the customer may declare the damage (9.2)."""
    return add_working_days(claim.occurred_on, DECLARED_WITHIN_WORKING_DAYS)
