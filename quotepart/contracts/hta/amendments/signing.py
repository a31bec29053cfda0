"""This module takes an amendment from its approval to its signature.

Each step either saves the amendment or raises `StepRefusedError`.
"""

from datetime import date

from django.core.files.base import ContentFile, File
from django.utils.translation import gettext as _

from quotepart.contracts.hta.amendments.letter import render_amendment
from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.terms import Type
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.approval import check_consistency
from quotepart.core.models import User
from quotepart.core.periods import next_month
from quotepart.core.roles import Role

# These types cannot be postponed: the contract or the customer's plans set their day.
_FIXED_DAY = (Type.TARIFF, Type.PLANNED_OVERRUN)


@business_action(Role.CLERK, "hta")
def send_amendment(amendment: Amendment, today: date, user: User) -> None:
    """Mark an approved amendment as sent, and keep its PDF as it went out."""
    if not amendment.is_approved or amendment.sent_on or amendment.is_signed:
        raise StepRefusedError(_("Only an approved amendment can be sent, and only once."))
    check_consistency(amendment)
    amendment.sent_on = today
    amendment.letter.save("letter.pdf", ContentFile(render_amendment(amendment)))


@business_action(Role.CLERK, "hta")
def sign_amendment(amendment: Amendment, signed_on: date, scan: File, user: User) -> None:
    """Record the customer's signature, from which the amendment counts.

    A late signature moves the effective date to the next 1st (4.4.3). It is refused for a tariff
    option or a planned overrun, and it leaves the date of a change of balance responsible party.
    """
    if not amendment.sent_on or amendment.is_signed:
        raise StepRefusedError(_("Only an amendment that was sent can be signed, and only once."))
    if signed_on < amendment.sent_on:
        raise StepRefusedError(_("It cannot have been signed before it was sent."))
    if amendment.type in _FIXED_DAY:
        if signed_on > amendment.day:
            raise StepRefusedError(_("It was signed too late to take effect, art. 7.1."))
    elif amendment.type != Type.BALANCE:
        amendment.effective_on = max(amendment.day, next_month(signed_on))
    check_consistency(amendment)
    amendment.is_signed, amendment.signed_on = True, signed_on
    amendment.scan.save(scan.name or "", scan)


@business_action(Role.CLERK, "hta")
def record_choice(amendment: Amendment, powers_kw: str, received_on: date, user: User) -> None:
    """Record the powers that the customer chose to end an observation period.

    A late choice, or one below the deemed powers, is recorded too, but the timeline then keeps the
    deemed powers. A late choice cannot replace one that came in time.
    """
    period = amendment.observation
    if not (amendment.is_signed and period):
        raise StepRefusedError(_("Only a signed observation period takes a choice."))
    if received_on < (amendment.signed_on or amendment.day):
        raise StepRefusedError(_("The choice cannot come before the period is agreed."))
    if period.choice and received_on > period.choice_due_on:
        raise StepRefusedError(_("This choice is late, so the earlier one stays."))
    amendment.powers_kw, amendment.choice_received_on = powers_kw, received_on
    check_consistency(amendment)
    amendment.save()
