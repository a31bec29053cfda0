"""This module proposes, starts and ends payment plans, and keeps balances in step with them."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.text import Truncator, format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Document
from quotepart.core.actions import business_action
from quotepart.core.checks import precision_error
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval, edits
from quotepart.core.facts.trail import clean_reason, record_action
from quotepart.core.models import User
from quotepart.core.money import total_of
from quotepart.core.periods import add_months
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Balance, Instalment, PaymentPlan, Waiver
from quotepart.payments.rules import instalments as rules
from quotepart.payments.rules.instalments import Due

NOT_IN_FORCE = _("This payment plan is not in force.")


@business_action(Role.CLERK, balances.LOCK)
def propose_plan(
    document: Document,
    instalments: Sequence[tuple[date, Money]],
    reason: str,
    user: User,
    *,
    waives_penalties: bool = False,
) -> PaymentPlan:
    """Put a plan before a manager. The manager of a one-person office approves it at once."""
    plan = PaymentPlan(
        document=document,
        amount=Money.total((amount for _day, amount in instalments), document.currency),
        reason=clean_reason(reason),
        waives_penalties=waives_penalties,
    )
    dues = [Due(day, amount.amount) for day, amount in instalments]
    _check_instalments(dues, document)
    approval.check_consistency(plan)
    if waives_penalties and not has_penalties_to_waive(document):
        raise StepRefusedError(_("{number} has no penalties to waive.").format(number=document))
    # `edits.propose` would approve the plan before its instalments are stored.
    edits.save_fact(plan, user)
    Instalment.objects.bulk_create(Instalment(plan=plan, due_on=d, amount=a) for d, a in dues)
    _note(plan, _("Payment plan {plan} proposed"), user, plan.reason)
    if approval.may_act_alone(user):
        approval.approve(plan, user)
    return plan


def _check_instalments(dues: Sequence[Due], document: Document) -> None:
    fewest, most = rules.FEWEST_INSTALMENTS, rules.MOST_INSTALMENTS
    if not fewest <= len(dues) <= most:
        cause = _("A payment plan has from {fewest} to {most} instalments.")
        raise StepRefusedError(cause.format(fewest=fewest, most=most))
    first_day = find_first_possible_day(document)
    last_day = add_months(timezone.localdate(), 12 * rules.LONGEST_YEARS)
    for index, (day, amount) in enumerate(dues):
        if amount <= 0:
            fault = str(_("Its amount must be above zero."))
        elif not first_day <= day <= last_day:
            cause = _("Its day must be between {first:%d/%m/%Y} and {last:%d/%m/%Y}.")
            fault = cause.format(first=first_day, last=last_day)
        elif index and day <= dues[index - 1].day:
            fault = str(_("Its day must be after that of the one before."))
        else:
            fault = precision_error(amount, document.currency) or ""
        if fault:
            raise StepRefusedError(
                _("Instalment {rank}. {cause}").format(rank=index + 1, cause=fault)
            )


def find_first_possible_day(document: Document) -> date:
    """Return the earliest day for an instalment. A plan never asks for money sooner."""
    return max(timezone.localdate(), document.balance.due_on)


def has_penalties_to_waive(document: Document) -> bool:
    """Tell whether a document bears penalties, or would under late payment terms."""
    is_exempt = LAYOUTS[document.layout].is_penalty or hasattr(document, "waiver")
    return document.type == Document.Type.INVOICE and not is_exempt


def start_plan(fact: PaymentPlan, user: User, **_signal: Any) -> None:
    """Apply a plan that a manager has just approved. The approval has checked its conflicts."""
    plan = fact
    _note(plan, _("Payment plan {plan} approved"), user, plan.reason)
    _update_deferral(plan.document_id)
    if plan.waives_penalties and not Waiver.objects.filter(document=plan.document_id).exists():
        longest = Waiver._meta.get_field("reason").max_length or 0
        reason = Truncator(f"{plan} · {plan.reason}").chars(longest)
        Waiver.objects.create(document=plan.document, reason=reason)


@business_action(Role.MANAGER, balances.LOCK)
def end_plan(plan: PaymentPlan, reason: str, user: User | None) -> None:
    """End a plan, so that all that is left of its document is due again."""
    if not plan.is_in_force:
        raise StepRefusedError(NOT_IN_FORCE)
    reason = clean_reason(reason)
    plan.ended_on = timezone.localdate()
    plan.save()
    _note(plan, _("Payment plan {plan} ended"), user, reason)
    record_action(plan, _("Ended"), user, reason)
    _update_deferral(plan.document_id)


def _note(plan: PaymentPlan, label: Text, user: User | None, reason: str) -> None:
    record_action(plan.document, format_lazy(label, plan=str(plan)), user, reason)


def follow_balance(balance: Balance, **_signal: Any) -> None:
    """Keep `deferred_until` up to date when more or less of a document is settled."""
    if PaymentPlan.objects.approved().filter(document=balance.pk).exists():
        balance.deferred_until = _update_deferral(balance.pk)


def _update_deferral(balance_id: int) -> date | None:
    stored = Balance.objects.filter(pk=balance_id)
    stored.update(deferred_until=(day := _compute_deferral(stored.get())))
    return day


def _compute_deferral(balance: Balance) -> date | None:
    """Return the day of the first sum that is unpaid under a plan in force, if there is one."""
    plan = PaymentPlan.objects.in_force().filter(document=balance.pk).first()
    if plan is None:
        return None
    unpaid = rules.list_unpaid(plan.list_instalments(), balance.outstanding.amount, balance.due_on)
    return unpaid[0].day if unpaid else None


def check_plans() -> Iterator[str]:
    """Check that plans add up, and that each balance is deferred as far as its plan says."""
    for plan in PaymentPlan.objects.select_related("document").iterator():
        if total_of(each.amount for each in plan.list_instalments()) != plan.amount.amount:
            yield _("{plan} differs from its instalments.").format(plan=plan)
    planned = Balance.objects.filter(pk__in=PaymentPlan.objects.approved().values("document"))
    for balance in (planned | Balance.objects.exclude(deferred_until=None)).iterator():
        if balance.deferred_until != _compute_deferral(balance):
            yield _("{number}: its next due day differs from its payment plan.").format(
                number=balance
            )


class ScheduleRow(NamedTuple):
    day: date
    amount: Money
    paid: Money
    left: Money


def build_schedule(plan: PaymentPlan) -> dict[str, Any]:
    """Return what a page or a letter shows of a plan. Only a plan in force has paid parts."""
    balance, dues = Balance.objects.get(pk=plan.document_id), plan.list_instalments()
    outstanding = balance.outstanding if plan.is_in_force else plan.amount
    rows = [
        ScheduleRow(day, *(Money(it, plan.currency) for it in (amount, paid, amount - paid)))
        for (day, amount), paid in zip(
            dues, rules.compute_paid(dues, outstanding.amount), strict=True
        )
    ]
    return {
        "plan": plan,
        "rows": rows,
        "outstanding": outstanding,
        "excess": max(outstanding - plan.amount, outstanding.zero),
        "due_on": balance.due_on,
        "today": timezone.localdate(),
    }


def render_schedule(plan: PaymentPlan) -> bytes:
    """Render the letter that gives the party its instalments, as they stand today."""
    document = plan.document
    context = build_schedule(plan) | {
        "invoice": document,
        "bears_interest": Lateness.of(document.balance) is not None,
        "is_waived": hasattr(document, "waiver"),
    }
    return render_letter("documents/payments/plan.html", plan.party, context)
