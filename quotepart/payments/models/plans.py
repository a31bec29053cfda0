"""This module holds payment plans, and tells by when each part of a debt is to be paid."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Self

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.models import Approvable, Conflict
from quotepart.core.text import Text, lazy_money
from quotepart.payments.models.payments import Balance
from quotepart.payments.rules.instalments import Due, list_unpaid, sum_past_due


class PaymentPlanQuerySet(models.QuerySet["PaymentPlan"]):
    def waiting(self) -> "PaymentPlanQuerySet":
        return self.filter(approval=Approvable.Approval.SUBMITTED)

    def approved(self) -> "PaymentPlanQuerySet":
        return self.filter(approval=Approvable.Approval.APPROVED)

    def in_force(self) -> "PaymentPlanQuerySet":
        """Keep the plans that apply. A paid one still does, since a payment may be reversed."""
        return self.approved().filter(ended_on=None, document__cancellation=None)


class PaymentPlan(Approvable):
    """A payment plan lets a party pay a document in instalments, once a manager approves it."""

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="payment_plans", verbose_name=_("document")
    )
    # The instalments add up to this, which is what was open when the plan was agreed.
    amount = LedgerMoneyField(_("amount"), currency_from="document")
    reason = models.CharField(_("reason"), max_length=MAX_REASON_LENGTH)
    waives_penalties = models.BooleanField(_("waives the penalties"), default=False)
    ended_on = models.DateField(
        pgettext_lazy("payment plan", "ended on"), null=True, editable=False
    )

    objects = PaymentPlanQuerySet.as_manager()

    class Meta:
        verbose_name = _("payment plan")
        verbose_name_plural = _("payment plans")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"ECH-{self.pk:06}" if self.pk else ""

    @property
    def party(self) -> Party:
        return self.document.party

    @property
    def currency(self) -> str:
        return self.document.currency

    @property
    def approval_summary(self) -> str:
        waiver = f", {_('waives the penalties')}" if self.waives_penalties else ""
        return f"{self.document}, {self.amount}{waiver}"

    @property
    def is_in_force(self) -> bool:
        return self.is_approved and not (self.ended_on or self.document.is_cancelled)

    def list_instalments(self) -> list[Due]:
        return [Due(*row) for row in self.instalments.values_list("due_on", "amount")]

    def find_obstacle(self) -> Text | None:
        """Say why this plan cannot be agreed now, if so."""
        balance = Balance.objects.get(pk=self.document_id)
        others = PaymentPlan.objects.filter(document=self.document_id).exclude(pk=self.pk)
        other = others.in_force().first() or others.waiting().first()
        if balance.outstanding <= 0:
            cause = _("The party owes nothing on {number}.")
        elif other and other.is_approved:
            cause = _("{number} has a payment plan already. A manager must end {other} first.")
        elif other:
            cause = _("The payment plan {other} awaits approval for {number}.")
        elif balance.is_at_the_bank():
            cause = _(
                "A debit of {number} is at the bank. Wait for its result, or have its SEPA file "
                "cancelled."
            )
        elif balance.outstanding != self.amount:
            cause = _(
                "The instalments add up to {total}, but {left} is left to pay on {number}. "
                "The two must be equal."
            )
        else:
            return None
        sums = {"total": lazy_money(self.amount), "left": lazy_money(balance.outstanding)}
        return format_lazy(cause, number=self.document, other=other, **sums)

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if not fact.is_approved and (cause := fact.find_obstacle()):
                yield Conflict(fact, "document", cause)


class Instalment(models.Model):
    """An instalment is one dated part of a plan. What is paid of it follows from the balance."""

    plan = models.ForeignKey(PaymentPlan, models.CASCADE, related_name="instalments")
    due_on = models.DateField()
    amount = LedgerMoneyField(currency_from="plan")

    class Meta:
        ordering = ["due_on"]
        constraints = [
            models.UniqueConstraint(fields=["plan", "due_on"], name="one_instalment_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.plan}, {self.due_on:%d/%m/%Y}"


def find_unpaid_plan(balance: Balance) -> PaymentPlan | None:
    """Return the plan under which the rest of a document is to be paid, if there is one."""
    if balance.deferred_until is None:
        return None
    return PaymentPlan.objects.in_force().filter(document=balance.pk).first()


def list_dues(balance: Balance) -> list[Due]:
    """Return what the party still owes on a document, by the day on which it is to be paid."""
    plan = find_unpaid_plan(balance)
    instalments = plan.list_instalments() if plan else []
    return list_unpaid(instalments, balance.outstanding.amount, balance.due_on)


def sum_due_before(balance: Balance, day: date) -> Money:
    """Return what the party still owes on a document, of what it had to pay before that day."""
    return Money(sum_past_due(list_dues(balance), day), balance.currency)
