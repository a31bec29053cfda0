"""This module holds the measures that follow a formal notice that stays unpaid (8.2.2)."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.currencies import InContractCurrency
from quotepart.contracts.hta.models.life import check_not_before_start
from quotepart.core.checks import check_order
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import DayField, validate_positive
from quotepart.core.models import Approvable, Conflict, ReferencedFact
from quotepart.core.roles import Role
from quotepart.payments.models import Reminder


class Limitation(ReferencedFact):
    """A limitation caps a contract's power, and what is drawn above it is billed as overruns."""

    edited_by = Role.MANAGER

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="limitations", verbose_name=_("contract")
    )
    starts_on = DayField(_("starts on"))
    ends_on = DayField(_("lifted on"), null=True, blank=True)
    max_kw = models.PositiveIntegerField(
        _("limit (kW)"),
        validators=[validate_positive],
        help_text=_("What is drawn above it is billed as overruns."),
    )

    class Meta:
        verbose_name = _("power limitation")
        verbose_name_plural = _("power limitations")
        ordering = ["-starts_on"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            yield from check_not_before_start(fact, "starts_on")


class Measure(InContractCurrency, Approvable, ReferencedFact):
    """A measure proposes a suspension or a limitation.

    Approving it records that suspension or limitation, under the measure's reference.
    """

    class Type(models.TextChoices):
        SUSPENSION = "suspension", _("Suspension")
        LIMITATION = "limitation", _("Power limited")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="measures", verbose_name=_("contract")
    )
    notice = models.OneToOneField(
        Reminder, models.PROTECT, related_name="+", verbose_name=_("formal notice")
    )
    type = models.CharField(_("type"), max_length=10, choices=Type)
    unpaid = LedgerMoneyField(_("unpaid"), currency_from="contract")
    max_kw = models.PositiveIntegerField(_("limit (kW)"), null=True)

    class Meta:
        verbose_name = _("measure for non-payment")
        verbose_name_plural = _("measures for non-payment")
        ordering = ["-pk"]

    @property
    def approval_summary(self) -> str:
        return f"{self.contract}, {self.get_type_display().lower()}"

    @property
    def party(self) -> Party:
        return self.notice.party

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if fact.notice.sum_unpaid_demand() != fact.unpaid:
                message = _(
                    "Payments have changed since, or a document is on hold or under a payment "
                    "plan. This proposal will be revised shortly."
                )
                yield Conflict(fact, "unpaid", message)
