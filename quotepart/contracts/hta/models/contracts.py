"""This module holds the contract, its dated changes, and the checks on its powers and points."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING, Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party, Scope
from quotepart.contracts.hta.fields import HoursField, validate_first_of_month
from quotepart.contracts.hta.models.tariffs import Tariff
from quotepart.contracts.hta.rules import calendar
from quotepart.contracts.hta.rules.life import Life
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.metering.rules import clock
from quotepart.core.checks import check_order
from quotepart.core.fields import (
    CurrencyField,
    DayField,
    NumberField,
    NumbersField,
    numbers,
    validate_positive,
)
from quotepart.core.models import Changeable, Conflict, DatedChange, Operation, changeable
from quotepart.core.text import Text

if TYPE_CHECKING:
    from quotepart.contracts.hta.models.amendments import Amendment


def validate_powers(text: str) -> None:
    powers = numbers(text)
    if not powers[0] or list(powers) != sorted(powers):
        raise ValidationError(_("Powers start above 0, and never fall from one class to the next."))


def validate_loss_factor(factor: Decimal) -> None:
    # The bounds catch a percentage that is typed in the factor's place.
    if not Decimal("0.8") <= factor <= Decimal("1.2"):
        raise ValidationError(_("Give a factor from 0.8 to 1.2, such as 1.02 to add 2 per cent."))


def split_points(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.split("/"))))


def check_grouping(point: str, grouped: str, *lengths: Decimal | None) -> None:
    """Refuse a point that is named twice or is too long, and a length with no grouped point."""
    points = [point, *split_points(grouped)]
    if len(set(points)) < len(points) or max(map(len, points)) > 64:
        raise ValidationError(
            {"grouped_points": _("Name each point once, in 64 characters at most.")}
        )
    if any(lengths) and not grouped:
        raise ValidationError({"grouped_points": _("A grouping length needs its points.")})


class ContractQuerySet(models.QuerySet["Contract"]):
    def with_points(self, references: Iterable[str]) -> list["Contract"]:
        """Return the contracts that have any of these points at any time in their life."""
        wanted = set(references)
        regrouped = self.filter(amendments__is_signed=True, amendments__grouped_points__gt="")
        groups = [
            *self.filter(grouped_points__gt="").order_by().values_list("pk", "grouped_points"),
            *regrouped.order_by().values_list("pk", "amendments__grouped_points"),
        ]
        keys = [pk for pk, points in groups if wanted.intersection(split_points(points))]
        return list(self.filter(models.Q(point__in=wanted) | models.Q(pk__in=keys)).order_by())


class AmendableTerms(models.Model):
    """A contract sets these fields, and an amendment may set them anew."""

    grouped_points = models.CharField(
        _("grouped points"),
        max_length=400,
        blank=True,
        db_index=True,
        help_text=_("The site's other points, separated by /. Their curves are added (7.1.5)."),
    )
    overhead_km = NumberField(
        _("overhead length (km)"), max_digits=6, decimal_places=3, null=True, blank=True
    )
    underground_km = NumberField(
        _("underground length (km)"), max_digits=6, decimal_places=3, null=True, blank=True
    )
    payment_days = models.PositiveSmallIntegerField(
        _("payment delay (days)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(15), MaxValueValidator(45)],
        help_text=_("From 15 to 45 (8.2.1). Empty for the issuer's usual delay."),
    )
    balance_party = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("balance responsible party"),
    )

    class Meta:
        abstract = True


class Contract(Changeable, AmendableTerms):  # noqa: DJ008 (it inherits __str__)
    """A contract stores its terms as they stood at its start. `ContractTerms` gives later ones."""

    class CurveFrequency(models.TextChoices):
        MONTHLY = "monthly", _("Each month")
        WEEKLY = "weekly", _("Each week")
        BOTH = "both", _("Each week and each month")

    protected_fields = (
        *("party", "point", "starts_on", "ends_on", "tariff", "powers_kw", "connection_kw"),
        *("grouped_points", "overhead_km", "underground_km", "payment_days", "loss_factor"),
    )

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("customer"))
    point = models.CharField(
        _("delivery point"),
        max_length=64,
        db_index=True,
        help_text=_("As its curve files name it, such as its PRM."),
    )
    starts_on = DayField(_("starts on"), validators=[validate_first_of_month])
    ends_on = DayField(
        _("ends on"),
        null=True,
        blank=True,
        help_text=_("The first day no longer covered. Empty for three years, then yearly renewal."),
    )
    tariff = models.CharField(_("tariff"), max_length=40)
    # This is the first tariff's currency. It is stored so that no later edit can relabel money.
    currency = CurrencyField(_("currency"), editable=False)
    powers_kw = NumbersField(
        _("subscribed powers (kW)"),
        validators=[validate_powers],
        help_text=_("One per class, separated by /, from the peak to summer's off-peak hours."),
    )
    connection_kw = models.PositiveIntegerField(_("connection power (kW)"), null=True, blank=True)
    meters = models.PositiveSmallIntegerField(
        _("meters"), default=1, validators=[validate_positive]
    )
    loss_factor = NumberField(
        _("loss factor"),
        max_digits=7,
        decimal_places=6,
        default=Decimal(1),
        validators=[validate_loss_factor],
        help_text=_(
            "It multiplies the curve of a meter that is at another voltage, or far from the "
            "delivery point (3.2.1.1)."
        ),
    )
    peak_hours = HoursField(_("peak hours"), default=calendar.DEFAULT_PEAK)
    offpeak_hours = HoursField(_("off-peak hours"), default=calendar.DEFAULT_OFFPEAK)
    commissioned_on = DayField(_("connection commissioned on"), null=True, blank=True)
    distance_km = NumberField(
        _("distance to the substation (km)"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        help_text=_("It sets the limit power (2.1)."),
    )
    curve_email = models.EmailField(
        _("e-mail for the curve"),
        blank=True,
        help_text=_("If the customer wants it (3.2.2.2.1)."),
    )
    curve_frequency = models.CharField(
        _("curve sent"), max_length=7, choices=CurveFrequency, default=CurveFrequency.MONTHLY
    )
    order_number = models.CharField(
        _("order number"),
        max_length=50,
        blank=True,
        help_text=_("The customer's own number, which is printed on the invoices."),
    )
    site_address = models.CharField(
        _("address of the site"),
        max_length=200,
        blank=True,
        help_text=_("It is printed on the invoices."),
    )

    objects = ContractQuerySet.as_manager()

    class Meta:
        verbose_name = _("HTA contract")
        verbose_name_plural = _("HTA contracts")
        ordering = ["reference"]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._take_currency()
        super().save(*args, **kwargs)

    def _take_currency(self) -> None:
        if self.pk is None:
            self.currency = Tariff.currencies().get(self.tariff, "")

    def find_currency_error(self, code: str, currency: str | None) -> Text | None:
        """Return why a tariff in that currency cannot bill the contract, or None if it can."""
        if currency in (None, self.currency):
            return None
        message = _(
            "{contract} is billed in {own}, so it cannot have the tariff {code} in {other}."
        )
        return format_lazy(message, contract=self, own=self.currency, code=code, other=currency)

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.ADD and Scope.objects.is_billed("hta", self.pk)

    @property
    def points(self) -> list[str]:
        return [self.point, *split_points(self.grouped_points)]

    @property
    def powers(self) -> Powers:
        return tuple(map(int, numbers(self.powers_kw)))

    def signed_amendments(self) -> list["Amendment"]:
        """Return the signed amendments, in the order in which they take effect."""
        signed = (each for each in self.amendments.all() if each.is_signed)
        return sorted(signed, key=lambda each: each.rank)

    def customer_on(self, day: date) -> Party:
        """Return who holds the contract on that day, after the transfers that are signed."""
        begun = (each for each in reversed(self.signed_amendments()) if each.day <= day)
        return next((each.new_customer for each in begun if each.new_customer), self.party)

    def life(self, amendments: Iterable["Amendment"] | None = None) -> Life:
        """Return how long the contract runs, given these amendments or else its signed ones."""
        endings = list(self.endings.all())
        if amendments is None:
            amendments = self.signed_amendments()
        return Life(
            self.starts_on,
            ends=[day for day in (self.ends_on, *(each.ends_on for each in endings)) if day],
            notices=[each.notified_on for each in endings if each.ends_on is None],
            suspensions=[
                (each.starts_on, each.ends_on or date.max) for each in self.suspensions.all()
            ],
            power_changes=[each.day for each in amendments if each.changes_powers],
        )

    def holds(self, point: str, first: date, stop: date) -> bool:
        """Tell whether the contract bills that point on any day of the span."""
        signed = self.signed_amendments() if self.pk else []
        end = (self.life(signed).ends_on if self.pk else self.ends_on) or date.max
        groups = [(self.starts_on, self.grouped_points)] + [
            (each.day, each.grouped_points) for each in signed if each.type == each.Type.GROUPING
        ]
        return any(
            point in (self.point, *split_points(grouped))
            and max(first, start) < min(stop, until, end)
            for (start, grouped), (until, _next) in pairwise([*groups, (date.max, "")])
        )

    def objection(self, point: str, first: date, stop: date) -> Text | None:
        """Return why no other contract may have that point over the span, or None if one may."""
        if not self.holds(point, first, stop):
            return None
        message = _("{other} has the point {point} at the same time.")
        return format_lazy(message, other=self, point=point)

    def clean(self) -> None:
        # An import stores its rows without calling `save`.
        self._take_currency()
        check_order(self, "starts_on", "ends_on")
        if self.starts_on and not clock.FIRST_YEAR < self.starts_on.year < clock.LAST_YEAR:
            cause = _("The year {year} is not between {first} and {last}.")
            values = {
                "year": self.starts_on.year,
                "first": clock.FIRST_YEAR + 1,
                "last": clock.LAST_YEAR - 1,
            }
            raise ValidationError({"starts_on": cause.format(**values)})
        check_grouping(self.point, self.grouped_points, self.overhead_km, self.underground_km)

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        yield from super().find_conflicts(facts)
        structures, currencies = Tariff.structures(), Tariff.currencies()
        holders = Contract.objects.with_points(point for fact in facts for point in fact.points)
        regrouped = set(Contract.objects.filter(amendments__grouped_points__gt=""))
        amended = set(
            Contract.objects.filter(amendments__is_signed=True).values_list("pk", flat=True)
        )
        by_point: dict[str, list[Contract]] = {}
        for holder in holders:
            for point in holder.points:
                by_point.setdefault(point, []).append(holder)
        for fact in facts:
            yield from fact._check_powers(structures)
            if error := fact.find_currency_error(fact.tariff, currencies.get(fact.tariff)):
                yield Conflict(fact, "tariff", error)
            if fact.pk in amended:
                yield from fact._check_amendments_still_fit()
            near = {other for point in fact.points for other in by_point.get(point, [])}
            for other in near | regrouped:
                if other.pk != fact.pk:
                    yield from fact._check_shared_points(other)

    def _check_amendments_still_fit(self) -> Iterator[Conflict]:
        signed, message = self.signed_amendments(), _("It no longer fits the amendment {other}.")
        if signed[0].day < self.starts_on:
            yield Conflict(self, "starts_on", format_lazy(message, other=signed[0]))
        for each in takewhile(lambda it: not it.tariff, signed):
            if each.powers and len(each.powers) != len(self.powers):
                yield Conflict(self, "tariff", format_lazy(message, other=each))

    def _check_shared_points(self, other: "Contract") -> Iterator[Conflict]:
        end = (self.life().ends_on if self.pk else self.ends_on) or date.max
        for point in self.points:
            cause = other.objection(point, self.starts_on, end)
            if cause is not None and self.holds(point, other.starts_on, end):
                yield Conflict(self, "point", cause)

    def _check_powers(self, structures: dict[str, str]) -> Iterator[Conflict]:
        if mismatch := Tariff.find_power_mismatch(structures, self.tariff, self.powers):
            yield Conflict(self, *mismatch)
        if self.connection_kw is not None and self.powers[-1] > self.connection_kw:
            yield Conflict(
                self, "powers_kw", _("A subscribed power is above the connection power.")
            )


class ContractChange(DatedChange):
    """This changes, from a 1st, the particulars that take no amendment."""

    is_on_a_first = True
    effect = _("It must be a 1st. Earlier months keep their amounts.")

    subject = models.ForeignKey(
        Contract, models.CASCADE, related_name="changes", verbose_name=_("contract")
    )
    meters = changeable(Contract, "meters")
    loss_factor = changeable(Contract, "loss_factor")
    peak_hours = changeable(Contract, "peak_hours")
    offpeak_hours = changeable(Contract, "offpeak_hours")
    curve_email = changeable(Contract, "curve_email")
    order_number = changeable(Contract, "order_number")

    class Meta(DatedChange.Meta):
        verbose_name = _("change of an HTA contract")
        verbose_name_plural = _("changes of HTA contracts")
