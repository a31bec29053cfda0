"""This module holds what interrupts or ends a contract, its suppliers, and its e-mails sent."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.currencies import InContractCurrency
from quotepart.contracts.hta.rules.life import (
    FORCE_MAJEURE_MONTHS,
    FORCE_MAJEURE_NOTICE,
    TERMINATION_NOTICE,
)
from quotepart.core.checks import check_order, check_precision, find_period_overlaps
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import DayField
from quotepart.core.models import Conflict, ReferencedFact
from quotepart.core.periods import add_months
from quotepart.core.roles import Role


def check_not_before_start(fact: Any, field: str) -> Iterator[Conflict]:
    """Refuse a fact whose date in that field is before its contract's start."""
    start = fact.contract.starts_on
    if getattr(fact, field) < start:
        message = _("{contract} starts later, on {day:%d/%m/%Y}.")
        yield Conflict(fact, field, format_lazy(message, contract=fact.contract, day=start))


class Ending(ReferencedFact):
    """An ending is a notice of non-renewal, a termination or a loss of eligibility."""

    class Type(models.TextChoices):
        NOTICE = "notice", _("Notice of non-renewal (10.3)")
        TERMINATION = "termination", _("Termination (10.6.2)")
        LAPSE = "lapse", _("Loss of eligibility (10.6.1)")
        FORCE_MAJEURE = "force_majeure", _("Termination for force majeure (9.3.2)")

    edited_by = Role.MANAGER

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="endings", verbose_name=_("contract")
    )
    type = models.CharField(_("type"), max_length=15, choices=Type)
    notified_on = DayField(
        _("notified on"),
        help_text=_(
            "A notice ends the contract at its first term three months or more away, "
            "a termination 15 days later, and a loss of eligibility at once. "
            "For force majeure, give the day when the letter was received: it ends 8 days later."
        ),
    )
    event_began_on = DayField(
        _("force majeure began on"),
        null=True,
        blank=True,
        help_text=_("It must have lasted more than three months."),
    )
    reason = models.CharField(_("reason"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("notice or termination")
        verbose_name_plural = _("notices and terminations")
        ordering = ["-notified_on"]

    @property
    def ends_on(self) -> date | None:
        """The contract ends on this day. It is None for a notice, which waits for a term."""
        delays: dict[str, timedelta] = {
            self.Type.TERMINATION: TERMINATION_NOTICE,
            self.Type.FORCE_MAJEURE: FORCE_MAJEURE_NOTICE,
            self.Type.LAPSE: timedelta(0),
        }
        return self.notified_on + delays[self.type] if self.type in delays else None

    def clean(self) -> None:
        if self.type != self.Type.FORCE_MAJEURE:
            # The form only hides this field, which may have been filled in for another type.
            self.event_began_on = None
        elif self.event_began_on is None:
            raise ValidationError({"event_began_on": _("A value is required.")})
        elif self.notified_on:
            earliest = add_months(self.event_began_on, FORCE_MAJEURE_MONTHS)
            if self.notified_on < earliest:
                cause = _(
                    "Force majeure must last more than three months first, so {day:%d/%m/%Y} "
                    "at the earliest, art. 9.3.2."
                )
                raise ValidationError({"notified_on": cause.format(day=earliest)})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            yield from check_not_before_start(fact, "notified_on")


class Suspension(InContractCurrency, ReferencedFact):
    edited_by = Role.MANAGER

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="suspensions", verbose_name=_("contract")
    )
    starts_on = DayField(_("starts on"))
    ends_on = DayField(
        _("lifted on"),
        null=True,
        blank=True,
        help_text=_("Whole months under it are not billed. A term that falls in it is the last."),
    )
    reason = models.CharField(_("reason"), max_length=200)
    costs = OptionalMoneyField(_("costs of suspension (€)"), currency_from="contract")
    resumption_costs = OptionalMoneyField(
        _("costs of resumption (€)"),
        help_text=_("Due once it is lifted."),
        currency_from="contract",
    )

    class Meta:
        verbose_name = _("suspension")
        verbose_name_plural = _("suspensions")
        ordering = ["-starts_on"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        self.check_currency_is_kept()
        check_precision(self, self.currency, "costs", "resumption_costs")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            yield from check_not_before_start(fact, "starts_on")
            yield from find_period_overlaps(
                fact, fact.contract.suspensions.all(), "starts_on", "ends_on"
            )


class Supply(ReferencedFact):
    """This names one of a site's suppliers. A site may have several at once (6.1)."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="supplies", verbose_name=_("contract")
    )
    supplier = models.ForeignKey(
        Party, models.PROTECT, related_name="+", verbose_name=_("supplier")
    )
    starts_on = DayField(_("starts on"))
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )

    class Meta:
        verbose_name = _("declared supplier")
        verbose_name_plural = _("declared suppliers")
        ordering = ["-starts_on"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")


class Mailing(models.Model):
    """This records an automatic e-mail, so that it is sent only once."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="mailings")
    subject = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["contract", "subject"], name="one_mailing")]

    def __str__(self) -> str:
        return self.subject

    @classmethod
    def record(cls, contract: Contract, subject: str) -> bool:
        """Record a mailing, and return False if it had been recorded already."""
        return cls._default_manager.get_or_create(contract=contract, subject=subject)[1]
