"""This module holds the supply points, their changes, and which supplier holds each of them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.levy.rules.announcements import ANNUAL, MOVE_IN
from quotepart.contracts.levy.rules.low import protected_kva
from quotepart.core.checks import check_order
from quotepart.core.fields import DayField, NumberField, validate_positive
from quotepart.core.models import Changeable, Conflict, DatedChange, Fact, changeable


class Point(Changeable):
    is_large = True

    class Voltage(models.TextChoices):
        LOW = "low", _("Low voltage")
        HIGH = "high", _("High voltage")

    class Protection(models.TextChoices):
        FUSE = "fuse", _("Fuses")
        BREAKER = "breaker", _("Circuit breaker")

    class Wiring(models.TextChoices):
        SINGLE = "1x230", "1 × 230 V"
        DELTA = "3x230", "3 × 230 V"
        STAR = "3x400", "3 × 400 V + N"

    voltage = models.CharField(_("voltage"), max_length=4, choices=Voltage)
    starts_on = DayField(_("starts on"))
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    power_kva = NumberField(
        _("connection power (kVA)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[validate_positive],
        help_text=_("As at the start. Record a later change as an announcement."),
    )
    connection_kva = NumberField(
        _("connection capacity (kVA)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[validate_positive],
        help_text=_("What the connection can physically carry. A peak above it gives a warning."),
    )
    protection = models.CharField(
        _("protection"),
        max_length=7,
        choices=Protection,
        blank=True,
        help_text=_("Without a connection power, the protection gives it."),
    )
    rating_a = NumberField(
        _("rating (A)"),
        max_digits=5,
        decimal_places=1,
        null=True,
        blank=True,
        validators=[validate_positive],
    )
    wiring = models.CharField(_("wiring"), max_length=5, choices=Wiring, blank=True)
    traction = models.BooleanField(
        _("traction"), default=False, help_text=_("Rail, tram or metro traction is exempt.")
    )
    customer = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="levy_points",
        verbose_name=_("customer"),
        help_text=_("Who gets the yearly letter. Without one, it goes to the supplier."),
    )
    address = models.CharField(_("address"), max_length=150, blank=True, db_index=True)

    class Meta:
        verbose_name = _("supply point")
        verbose_name_plural = _("supply points")
        ordering = ["reference"]
        indexes = [
            models.Index(
                fields=["reference"], condition=models.Q(voltage="high"), name="high_voltage_points"
            )
        ]

    @property
    def is_high(self) -> bool:
        return self.voltage == self.Voltage.HIGH

    @property
    def first_power_kva(self) -> Decimal:
        """This is the power before any announcement: the connection's, or the protection's."""
        return self.power_kva or protected_kva(
            self.protection, self.rating_a or Decimal(0), self.wiring
        )

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        if self.voltage == self.Voltage.LOW and self.traction:
            raise ValidationError({"traction": _("This applies at high voltage only.")})
        if self.is_high and not self.power_kva:
            raise ValidationError({"power_kva": _("A value is required.")})
        if self.voltage and not (
            self.power_kva or (self.protection and self.rating_a and self.wiring)
        ):
            cause = _("Give the power, or else the protection, its rating and the wiring.")
            raise ValidationError({"power_kva": cause})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        yield from super().find_conflicts(facts)
        low = {fact.pk: fact for fact in facts if fact.pk and not fact.is_high}
        announced = Point.objects.filter(pk__in=low, announcements__reason__in=(ANNUAL, MOVE_IN))
        for pk in set(announced.values_list("pk", flat=True)):
            message = _("At low voltage, {point} can announce nothing but a reinforcement.")
            yield Conflict(low[pk], "voltage", format_lazy(message, point=low[pk]))


class PointChange(DatedChange):
    is_large = True
    effect = _("The levy goes by the 1st of each month, so a later day counts from the next 1st.")

    subject = models.ForeignKey(
        Point, models.CASCADE, related_name="changes", verbose_name=_("supply point")
    )
    traction = changeable(Point, "traction")
    customer = changeable(Point, "customer")

    class Meta(DatedChange.Meta):
        verbose_name = _("change of a supply point")
        verbose_name_plural = _("changes of supply points")


class Supply(Fact):
    """A supplier holds the point from `starts_on` until `ends_on`, or until the next takes over."""

    is_large = True

    point = models.ForeignKey(
        Point,
        models.PROTECT,
        related_name="supplies",
        verbose_name=_("supply point"),
        db_index=False,
    )
    party = models.ForeignKey(
        Party,
        models.PROTECT,
        related_name="levy_supplies",
        verbose_name=_("supplier"),
        db_index=False,
    )
    starts_on = DayField(
        _("starts on"), help_text=_("The supplier that holds the point on the 1st owes the month.")
    )
    ends_on = DayField(
        _("ends on"),
        null=True,
        blank=True,
        help_text=_("The first day of a vacancy. Leave it empty if another supplier takes over."),
    )

    class Meta:
        verbose_name = _("supplier of a point")
        verbose_name_plural = _("suppliers of points")
        ordering = ["point_id", "starts_on"]
        constraints = [
            models.UniqueConstraint(fields=["point", "starts_on"], name="one_supplier_a_day")
        ]
        # This index returns a supplier's rows in point order, however many points have switched.
        indexes = [
            models.Index(fields=["party", "point", "starts_on"], name="points_of_a_supplier")
        ]

    def __str__(self) -> str:
        # This names no supplier, because a correction quotes it to the one that lost the point.
        return f"{self.point}, {self.starts_on:%d/%m/%Y}"

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
