"""This module holds a customer's claims, and the compensation that a manager approves (9.2)."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.currencies import InContractCurrency
from quotepart.contracts.hta.models.events import Outage
from quotepart.contracts.hta.models.quality import Dip
from quotepart.core.checks import check_order, check_precision
from quotepart.core.currency import amount_of
from quotepart.core.db.money_fields import LedgerMoneyField, OptionalMoneyField
from quotepart.core.fields import DayField
from quotepart.core.models import Approvable, Conflict, Operation, ReferencedFact
from quotepart.core.text import money


class Claim(InContractCurrency, ReferencedFact):
    class Type(models.TextChoices):
        DAMAGE = "damage", _("Damage (9.2)")
        DISPUTE = "dispute", _("Dispute (10.9)")

    # These decide who is compensated, less which rebate, and whether it was paid already.
    protected_fields = ("contract", "outage", "occurred_on", "paid_on")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="claims", verbose_name=_("contract")
    )
    type = models.CharField(_("type"), max_length=10, choices=Type)
    subject = models.CharField(_("subject"), max_length=200)
    outage = models.ForeignKey(
        Outage,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("outage"),
        help_text=_("Its rebate is deducted from the compensation."),
    )
    dip = models.ForeignKey(
        Dip, models.PROTECT, null=True, blank=True, verbose_name=_("voltage dip")
    )
    occurred_on = DayField(_("occurred on"))
    declared_on = DayField(
        _("declared on"),
        null=True,
        blank=True,
        help_text=_("When the customer first told of the damage."),
    )
    requested_on = DayField(
        _("request received on"),
        null=True,
        blank=True,
        help_text=_("The request for compensation. You have 30 days to answer it."),
    )
    amount_claimed = OptionalMoneyField(_("amount claimed (€)"), currency_from="contract")
    answered_on = DayField(_("answer received by the customer on"), null=True, blank=True)
    amount_agreed = OptionalMoneyField(
        _("damage agreed (€)"), help_text=_("0 for a refusal."), currency_from="contract"
    )
    paid_on = DayField(
        _("paid without a document on"),
        null=True,
        blank=True,
        help_text=_("Only if it was paid some other way, such as by your insurer."),
    )
    talks_began_on = DayField(_("negotiation began on"), null=True, blank=True)
    closed_on = DayField(_("closed on"), null=True, blank=True)

    class Meta:
        verbose_name = _("claim")
        verbose_name_plural = _("claims")
        ordering = ["-occurred_on"]

    def needs_second_person(self, operation: Operation) -> bool:
        if operation == Operation.ADD:
            return False
        standing = self.compensations.exclude(approval=Approvable.Approval.REFUSED)
        return bool(self.paid_on) or standing.exists()

    @property
    def party(self) -> Party:
        """This is the customer who held the contract when the damage occurred."""
        return self.contract.customer_on(self.occurred_on)

    def approved_compensations(self) -> list["Compensation"]:
        """Return the approved compensations, oldest first. The last one counts."""
        approved = (each for each in self.compensations.all() if each.is_approved)
        return sorted(approved, key=lambda each: each.pk)

    def clean(self) -> None:
        self.check_currency_is_kept()
        check_precision(self, self.currency, "amount_claimed", "amount_agreed")
        for later in ("declared_on", "requested_on", "talks_began_on", "closed_on"):
            check_order(self, "occurred_on", later, same_day=True)
        check_order(self, "requested_on", "answered_on", same_day=True)
        check_order(self, "answered_on", "paid_on", same_day=True)
        if self.answered_on and self.amount_agreed is None:
            raise ValidationError({"amount_agreed": _("A value is required.")})
        if amount_of(self.amount_agreed) > amount_of(self.amount_claimed):
            raise ValidationError({"amount_agreed": _("This is more than the amount claimed.")})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if fact.outage and fact.outage.contract_id != fact.contract_id:
                yield Conflict(fact, "outage", _("This outage is another contract's."))
            if fact.dip and fact.dip.contract_id != fact.contract_id:
                yield Conflict(fact, "dip", _("This voltage dip is another contract's."))
            if fact.paid_on and fact.pk and fact.approved_compensations():
                cause = _("Its compensation goes on a document. Record the payment on that one.")
                yield Conflict(fact, "paid_on", cause)


class Compensation(Approvable):
    """This asks a manager to approve the damage agreed on a claim.

    Nothing is owed before that. A later compensation of the same claim replaces an earlier one.
    """

    claim = models.ForeignKey(
        Claim, models.PROTECT, related_name="compensations", verbose_name=_("claim")
    )
    damage = LedgerMoneyField(_("damage agreed"), currency_from="claim")
    proposed_on = DayField(_("proposed on"))

    class Meta:
        verbose_name = _("compensation")
        verbose_name_plural = _("compensations")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.claim)

    @property
    def approval_summary(self) -> str:
        return f"{self.claim.contract}, {self.claim.subject}, {money(self.damage)}"

    @property
    def party(self) -> Party:
        return self.claim.party

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if fact.claim.paid_on:
                yield Conflict(fact, "", _("This claim is recorded as already paid."))
            elif fact.claim.amount_agreed != fact.damage:
                cause = _("The damage agreed has changed since. Refuse this, and propose it again.")
                yield Conflict(fact, "damage", cause)
