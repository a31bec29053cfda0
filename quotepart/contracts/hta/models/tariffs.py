"""This module holds the tariff grids, the mobile peak days and the price indices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models.issuer import read_office_currency
from quotepart.contracts.hta.fields import HoursField, validate_first_of_month
from quotepart.contracts.hta.rules import calendar, supplements
from quotepart.contracts.hta.rules.tariff import Grid
from quotepart.core import french
from quotepart.core.checks import check_order
from quotepart.core.fields import (
    CurrencyField,
    DayField,
    NumberField,
    NumbersField,
    PriceField,
    numbers,
    validate_positive,
)
from quotepart.core.models import Conflict, Fact
from quotepart.core.models.indices import YearlyIndex, build_index_field
from quotepart.core.roles import Role
from quotepart.core.text import Text, translated

_LISTS = ("power_prices", "overrun_prices", "energy_cents")
_PER_CLASS = _("One per class, separated by /.")
_SHIPPED_SOURCES = (
    _("TURPE 6 – CRE decision 2021-13"),
    _("TURPE 6 – CRE decision 2022-158"),
    _("TURPE 6 – a second-hand transcription"),
    _("TURPE 6 – two second-hand transcriptions"),
    _("TURPE 7 – annex 11 of CRE draft 2025-40, and three transcriptions of the final decision"),
    _("TURPE 7 – second-hand transcriptions of CRE decision 2026-105"),
)


def _optional_price(label: Text, **more: Any) -> PriceField:
    return PriceField(label, null=True, blank=True, **more)


class Tariff(Fact):
    """Each row is one dated grid of one tariff option."""

    class Structure(models.TextChoices):
        FLAT = calendar.FLAT, _("Flat")
        FIVE = calendar.FIVE, _("Five classes")
        FIVE_MOBILE = calendar.FIVE_MOBILE, _("Five classes, mobile peak")
        EIGHT = calendar.EIGHT, _("Eight classes")

    class ReactiveHours(models.TextChoices):
        DAY = "day", _("From 06:00 to 22:00")
        CLASSES = "classes", _("Classes 1 and 2")

    edited_by = Role.MANAGER

    code = models.CharField(
        _("code"), max_length=40, help_text=_("The same for all of an option's grids.")
    )
    valid_from = DayField(_("valid from"), validators=[validate_first_of_month])
    ends_on = DayField(
        _("ends on"),
        null=True,
        blank=True,
        validators=[validate_first_of_month],
        help_text=_("The first day no longer covered."),
    )
    structure = models.CharField(_("structure"), max_length=12, choices=Structure)
    source = models.CharField(_("source"), max_length=200, blank=True)
    currency = CurrencyField(
        _("currency"),
        default=read_office_currency,
        help_text=_("All the prices are in it, and those of energy are in hundredths of it."),
    )
    # Files use these labels as headings. Pages restate them in the grid's own currency.
    management = PriceField(_("management (€/year)"))
    metering = PriceField(_("metering (€/year)"))
    power_prices = NumbersField(_("power prices (€/kW/year)"), places=6, help_text=_PER_CLASS)
    energy_cents = NumbersField(
        _("energy prices (c€/kWh)"), places=4, blank=True, help_text=_PER_CLASS
    )
    overrun_prices = NumbersField(_("overrun prices (€/kW)"), places=6, help_text=_PER_CLASS)
    usage_price = _optional_price(_("usage price b (€/kW/year)"))
    usage_exponent = NumberField(
        _("usage exponent c"),
        max_digits=5,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[MaxValueValidator(1)],
    )
    planned_overrun_cents = _optional_price(_("planned overrun (c€/kWh)"), decimal_places=4)
    reactive_cents = _optional_price(_("reactive energy (c€/kvarh)"), decimal_places=4)
    reactive_hours = models.CharField(
        _("limited hours"), max_length=10, choices=ReactiveHours, blank=True
    )
    outage_hours = models.PositiveSmallIntegerField(
        _("outage block (hours)"), null=True, blank=True, validators=[validate_positive]
    )
    outage_percent = NumberField(
        _("rebate per block (%)"),
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
    )
    outage_per_kw = _optional_price(_("rebate per block and kW (€)"))
    grouping_overhead = _optional_price(_("overhead grouping (€/kW/km/year)"))
    grouping_underground = _optional_price(_("underground grouping (€/kW/km/year)"))
    backup_price = _optional_price(_("backup from another substation (€/kW/year)"))
    cta = models.BooleanField(_("bears the CTA"), default=False)

    class Meta:
        verbose_name = _("HTA tariff")
        verbose_name_plural = _("HTA tariffs")
        ordering = ["-valid_from", "code"]
        constraints = [
            models.UniqueConstraint(fields=["code", "valid_from"], name="one_grid_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.code} ({french.short_day(self.valid_from)})"

    def get_source_display(self) -> str:
        return translated(self.source, _SHIPPED_SOURCES)

    def clean(self) -> None:
        check_order(self, "valid_from", "ends_on")
        if not self.structure:
            return
        is_flat, classes = (
            self.structure == calendar.FLAT,
            len(calendar.CLASS_NAMES[self.structure]),
        )
        errors = {
            name: format_lazy(_("This structure needs {count} values."), count=classes)
            for name in _LISTS[: 2 if is_flat else 3]
            if len(getattr(self, name).split("/")) != classes or not getattr(self, name)
        }
        required = _("A value is required.")
        checks = (
            (
                "power_prices",
                self.power_prices.partition("/")[0] == "0",
                _("This must be more than zero."),
            ),
            ("usage_price", is_flat and self.usage_price is None, required),
            ("usage_exponent", is_flat and self.usage_exponent is None, required),
            (
                "energy_cents",
                is_flat and self.energy_cents,
                _("The flat tariff prices energy by b and c."),
            ),
            ("reactive_hours", self.reactive_cents and not self.reactive_hours, required),
            (
                "outage_hours",
                (self.outage_percent or self.outage_per_kw) and not self.outage_hours,
                required,
            ),
            (
                "outage_per_kw",
                self.outage_percent and self.outage_per_kw,
                _("Give one kind of rebate, not both."),
            ),
        )
        if errors := errors | {name: cause for name, is_wrong, cause in checks if is_wrong}:
            raise ValidationError({name: str(cause) for name, cause in errors.items()})

    @classmethod
    def structures(cls) -> dict[str, str]:
        """Return the structure of each tariff, by its code."""
        return dict(cls._default_manager.values_list("code", "structure"))

    @classmethod
    def currencies(cls) -> dict[str, str]:
        """Return the currency of each tariff, by its code."""
        return dict(cls._default_manager.values_list("code", "currency"))

    @staticmethod
    def find_power_mismatch(
        structures: Mapping[str, str], code: str, powers: Sequence[int]
    ) -> tuple[str, Text] | None:
        """Return the field at fault and why, if these powers cannot be taken on that tariff."""
        if code not in structures:
            message, codes = _("“{value}” is not one of: {choices}."), ", ".join(sorted(structures))
            return "tariff", format_lazy(message, value=code, choices=codes)
        if len(powers) != (count := len(calendar.CLASS_NAMES[structures[code]])):
            return "powers_kw", format_lazy(_("This structure needs {count} values."), count=count)
        return None

    @classmethod
    def grids(cls, **filters: Any) -> list[Grid]:
        """Return the matching rows as the `Grid` objects that the rules take."""
        rows = cls._default_manager.filter(**filters).values(
            *(field.name for field in fields(Grid))
        )
        return [Grid(**row | {name: numbers(row[name]) for name in _LISTS}) for row in rows]

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        message = _("All the grids of {code} must have one structure. Give this one another code.")
        for fact in facts:
            others = cls._default_manager.filter(code=fact.code).exclude(pk=fact.pk)
            if others.exclude(structure=fact.structure).exists():
                yield Conflict(fact, "structure", format_lazy(message, code=fact.code))
            if other := others.exclude(currency=fact.currency).first():
                cause = _(
                    "The other grids of {code} are in {currency}. Give this one another code."
                )
                yield Conflict(
                    fact, "currency", format_lazy(cause, code=fact.code, currency=other.currency)
                )
        yield from super().find_conflicts(facts)


class PeakDay(Fact):
    """This is a day that RTE, the transmission operator, signalled for the mobile peak."""

    day = DayField(_("day"), unique=True)
    hours = HoursField(_("hours"), default=calendar.DEFAULT_MOBILE_PEAK)

    class Meta:
        verbose_name = _("mobile peak day")
        verbose_name_plural = _("mobile peak days")
        ordering = ["-day"]

    def __str__(self) -> str:
        return french.short_day(self.day)

    def clean(self) -> None:
        if self.day and self.day.month not in calendar.WINTER_MONTHS:
            raise ValidationError({"day": _("Peak days fall from November to March.")})


class IndexValue(YearlyIndex):
    """This is October's value of an index that revises backup supplies and yearly options."""

    class Series(models.TextChoices):
        TP12 = supplements.TP12, _("Public works (TP12)")
        LABOUR = supplements.LABOUR, _("Labour cost (ICHTTS1)")
        SERVICES = supplements.SERVICES, _("Goods and services (PsdD)")

    series = models.CharField(_("series"), max_length=10, choices=Series)
    value = build_index_field(_("Of that year's October."))

    class Meta(YearlyIndex.Meta):
        verbose_name = _("HTA index")
        verbose_name_plural = _("HTA indices")
        constraints = [
            models.UniqueConstraint(fields=["series", "year"], name="one_hta_index_a_year")
        ]
