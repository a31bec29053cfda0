"""This module holds the powers that customers announce, and the monthly peaks that they reach."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.models.points import Point
from quotepart.contracts.levy.rules import announcements as rules
from quotepart.contracts.levy.rules.high import apparent_kva
from quotepart.core.fields import DayField, MonthField, NumberField, validate_positive
from quotepart.core.models import Conflict, Fact
from quotepart.core.money import ZERO


class Announcement(Fact):
    class Reason(models.TextChoices):
        ANNUAL = rules.ANNUAL, _("Annual announcement")
        REINFORCEMENT = rules.REINFORCEMENT, _("Reinforcement")
        MOVE_IN = rules.MOVE_IN, _("Move-in or switch")

    point = models.ForeignKey(
        Point, models.PROTECT, related_name="announcements", verbose_name=_("supply point")
    )
    received_on = DayField(
        _("received on"),
        help_text=_("An annual one received by 30 June holds from the next 1 January."),
    )
    reason = models.CharField(_("reason"), max_length=15, choices=Reason)
    power_kva = NumberField(
        _("power (kVA)"), max_digits=9, decimal_places=2, validators=[validate_positive]
    )
    effective_on = DayField(
        _("effective on"),
        null=True,
        blank=True,
        help_text=_("The day of the reinforcement, of the move-in or of the switch."),
    )

    class Meta:
        verbose_name = _("announcement of power")
        verbose_name_plural = _("announcements of power")
        ordering = ["-received_on"]
        constraints = [
            models.UniqueConstraint(
                fields=["point", "received_on", "reason"], name="one_announcement_a_day_and_reason"
            )
        ]

    def __str__(self) -> str:
        return f"{self.point}, {self.received_on:%d/%m/%Y}, {self.get_reason_display().lower()}"

    @property
    def announced(self) -> rules.Announced:
        """This is the announcement in the form that the rules take."""
        holds_from = rules.holds_from(self.reason, self.received_on, self.effective_on)
        return rules.Announced(holds_from, self.received_on, self.power_kva, self.reason)

    def clean(self) -> None:
        if not (self.reason and self.received_on):
            return
        if self.reason == rules.ANNUAL:
            effect = rules.annual_effect(self.received_on)
            if self.effective_on not in (None, effect):
                cause = _("An annual announcement received that day holds from {day:%d/%m/%Y}.")
                raise ValidationError({"effective_on": cause.format(day=effect)})
        elif self.effective_on is None:
            raise ValidationError({"effective_on": _("A value is required.")})
        elif self.reason == rules.MOVE_IN and self.received_on > (
            deadline := rules.move_in_deadline(self.effective_on)
        ):
            cause = _("Too late: after this move-in, the power could change until {day:%d/%m/%Y}.")
            raise ValidationError({"received_on": cause.format(day=deadline)})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        points = Point.objects.in_bulk({fact.point_id for fact in facts})
        for fact in facts:
            point = points[fact.point_id]
            if not point.is_high and fact.reason != rules.REINFORCEMENT:
                message = _("At low voltage, {point} can announce nothing but a reinforcement.")
                yield Conflict(fact, "reason", format_lazy(message, point=point))


class Peak(Fact):
    is_large = True

    point = models.ForeignKey(
        Point, models.PROTECT, related_name="peaks", verbose_name=_("supply point")
    )
    month = MonthField(_("month"), db_index=True)
    peak_kva = NumberField(
        _("apparent peak (kVA)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_("As metered. Without it, give the active peak and cos φ."),
    )
    peak_kw = NumberField(
        _("active peak (kW)"), max_digits=9, decimal_places=2, null=True, blank=True
    )
    cos_phi = NumberField(
        _("cos φ"),
        max_digits=5,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[validate_positive, MaxValueValidator(1)],
    )

    class Meta:
        verbose_name = _("monthly peak")
        verbose_name_plural = _("monthly peaks")
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(fields=["point", "month"], name="one_peak_a_month")]

    def __str__(self) -> str:
        return f"{self.point}, {self.month:%m/%Y}"

    @property
    def kva(self) -> Decimal:
        """This is the apparent peak, as metered or else derived from the active peak."""
        if self.peak_kva is not None:
            return self.peak_kva
        return apparent_kva(self.peak_kw or ZERO, self.cos_phi or ZERO)

    def clean(self) -> None:
        if self.peak_kva is None and (self.peak_kw is None or not self.cos_phi):
            cause = _("Give the apparent peak, or else the active peak and cos φ.")
            raise ValidationError({"peak_kva": cause})
        if self.peak_kva is not None and (self.peak_kw or 0) > self.peak_kva:
            raise ValidationError(
                {"peak_kva": _("The apparent peak cannot be below the active one.")}
            )
