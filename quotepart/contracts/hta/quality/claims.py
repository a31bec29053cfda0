"""This module works out what a claim leaves to pay (9.1.1.1.2, 9.2)."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Sum

from quotepart.billing.models import Charge
from quotepart.contracts.hta.charges import HTA, kinds
from quotepart.contracts.hta.models import Claim
from quotepart.core.currency import Money
from quotepart.core.money import ZERO
from quotepart.core.periods import add_working_days

DECLARED_WITHIN_WORKING_DAYS = 7


@dataclass(frozen=True)
class Compensation:
    """The compensation is the damage agreed, less the rebate already given for the outage."""

    agreed: Money
    rebate: Money

    @property
    def amount(self) -> Money:
        return max(self.agreed.zero, self.agreed - self.rebate)


def compute_compensation(claim: Claim) -> Compensation | None:
    """Return the claim's compensation, or None until an amount is agreed."""
    if claim.amount_agreed is None:
        return None
    rebates = Charge.objects.filter(
        scope__activity=HTA.name,
        scope__key=claim.contract_id,
        kind=kinds.OUTAGE_REBATE.code,
        key__endswith=f"/outage/{claim.outage_id}",
    )
    credited = rebates.aggregate(total=Sum("amount"))["total"] or ZERO
    return Compensation(claim.amount_agreed, -Money(credited, claim.currency))


def declaration_due_on(claim: Claim) -> date:
    """Return the last day on which the customer may declare the damage (9.2)."""
    return add_working_days(claim.occurred_on, DECLARED_WITHIN_WORKING_DAYS)


def is_declared_late(claim: Claim) -> bool:
    last_day = declaration_due_on(claim)
    return claim.type == Claim.Type.DAMAGE and (claim.declared_on or claim.occurred_on) > last_day
