from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.fields import (
    HoursField,
    NumbersField,
    numbers,
    validate_first_of_month,
)
from quotepart.contracts.hta.models.tariffs import Tariff
from quotepart.contracts.hta.rules import calendar
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.metering.rules import clock
from quotepart.core.fields import DayField, NumberField, check_order, validate_positive
from quotepart.core.models import Conflict, ReferencedFact

# A curve this many times above the connection was read in the wrong unit.
_IMPLAUSIBLE = 10


def validate_powers(text: str) -> None:
    powers = numbers(text)
    if not powers[0] or list(powers) != sorted(powers):
        raise ValidationError(_("Powers start above 0, and never fall from one class to the next."))


class ContractQuerySet(models.QuerySet["Contract"]):
    def with_points(self, references: Iterable[str]) -> list["Contract"]:
        wanted = set(references)
        candidates = self.filter(models.Q(point__in=wanted) | models.Q(grouped_points__gt=""))
        return [
            contract for contract in candidates.order_by() if wanted.intersection(contract.points)
        ]


class Contract(ReferencedFact):
    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("customer"))
    point = models.CharField(
        _("delivery point"),
        max_length=64,
        db_index=True,
        help_text=_("As its curve files name it, such as its PRM."),
    )
    starts_on = DayField(_("starts on"), validators=[validate_first_of_month])
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    tariff = models.CharField(_("tariff"), max_length=40)
    powers_kw = NumbersField(
        _("subscribed powers (kW)"),
        validators=[validate_powers],
        help_text=_("One per class, separated by /, from the peak to summer's off-peak hours."),
    )
    connection_kw = models.PositiveIntegerField(_("connection power (kW)"), null=True, blank=True)
    meters = models.PositiveSmallIntegerField(
        _("meters"), default=1, validators=[validate_positive]
    )
    peak_hours = HoursField(_("peak hours"), default=calendar.DEFAULT_PEAK)
    offpeak_hours = HoursField(_("off-peak hours"), default=calendar.DEFAULT_OFFPEAK)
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

    objects = ContractQuerySet.as_manager()

    class Meta:
        verbose_name = _("HTA contract")
        verbose_name_plural = _("HTA contracts")
        ordering = ["reference"]

    @property
    def points(self) -> list[str]:
        return [self.point, *filter(None, map(str.strip, self.grouped_points.split("/")))]

    @property
    def powers(self) -> Powers:
        return tuple(map(int, numbers(self.powers_kw)))

    @property
    def plausible_kw(self) -> int:
        return _IMPLAUSIBLE * (self.connection_kw or self.powers[-1])

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        if self.starts_on and not clock.FIRST_YEAR < self.starts_on.year < clock.LAST_YEAR:
            cause = _("The year {year} is not between {first} and {last}.")
            values = {
                "year": self.starts_on.year,
                "first": clock.FIRST_YEAR + 1,
                "last": clock.LAST_YEAR - 1,
            }
            raise ValidationError({"starts_on": cause.format(**values)})
        if len(set(self.points)) < len(self.points) or max(map(len, self.points)) > 64:
            raise ValidationError(
                {"grouped_points": _("Name each point once, in 64 characters at most.")}
            )
        if (self.overhead_km or self.underground_km) and not self.grouped_points:
            raise ValidationError({"grouped_points": _("A grouping length needs its points.")})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        structures = dict(Tariff.objects.values_list("code", "structure"))
        sharing: dict[str, list[Contract]] = {}
        for other in Contract.objects.with_points(point for fact in facts for point in fact.points):
            for point in other.points:
                sharing.setdefault(point, []).append(other)
        for fact in facts:
            yield from fact._unfit_terms(structures)
            for point in fact.points:
                for other in sharing.get(point, []):
                    if other.pk != fact.pk and fact._overlaps(other):
                        message = _("{other} has the point {point} at the same time.")
                        yield Conflict(
                            fact, "point", format_lazy(message, other=other, point=point)
                        )

    def _overlaps(self, other: "Contract") -> bool:
        return max(self.starts_on, other.starts_on) < min(
            self.ends_on or date.max, other.ends_on or date.max
        )

    def _unfit_terms(self, structures: dict[str, str]) -> Iterator[Conflict]:
        if self.tariff not in structures:
            message = _("“{value}” is not one of: {choices}.")
            yield Conflict(
                self,
                "tariff",
                format_lazy(message, value=self.tariff, choices=", ".join(sorted(structures))),
            )
        elif len(self.powers) != (count := len(calendar.CLASS_NAMES[structures[self.tariff]])):
            yield Conflict(
                self,
                "powers_kw",
                format_lazy(_("This structure needs {count} values."), count=count),
            )
        if self.connection_kw is not None and self.powers[-1] > self.connection_kw:
            yield Conflict(
                self, "powers_kw", _("A subscribed power is above the connection power.")
            )
