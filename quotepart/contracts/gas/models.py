"""This module holds the facts that gas is billed from: tariffs, contracts and monthly readings."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Q
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    Changeable,
    Conflict,
    CurrencyField,
    DatedChange,
    DayField,
    Fact,
    MonthField,
    NumberField,
    NumbersField,
    Operation,
    OptionalMoneyField,
    Party,
    Role,
    Scope,
    SignedNumberField,
    Text,
    Timeline,
    changeable,
    check_order,
    check_precision,
    first_from,
    lazy_number,
    numbers,
    read_office_currency,
    translated,
    validate_positive,
)
from quotepart.contracts.gas.rules.balancing import Use
from quotepart.contracts.gas.rules.distribution import NO_REDUCTION

_SHIPPED_SOURCES = (_("Proposal for unbundled tariffs in Quebec (1999-2000 budget)"),)
NO_TARIFF = _("No gas tariff {code} is valid in {month:%m/%Y}. Enter one.")
PEAK_BELOW_AVERAGE = _("The highest day cannot be below the average day of a winter month.")


class Code(models.TextChoices):
    GENERAL = "1", _("Tariff 1")
    STABLE = "3", _("Tariff 3")
    LARGE = "4", _("Tariff 4")
    INTERRUPTIBLE = "5", _("Tariff 5")
    MODULAR = "M", _("Tariff M")


class Tariff(Fact):
    """A tariff holds the prices of one tariff code, from a date until the code's next tariff."""

    edited_by = Role.MANAGER

    tariff = models.CharField(_("tariff"), max_length=1, choices=Code)
    valid_from = DayField(
        _("valid from"), help_text=_("A month takes the prices valid on its 1st.")
    )
    currency = CurrencyField(_("currency"), default=read_office_currency)
    peak_cents = NumberField(_("peak price (¢/m³)"), max_digits=10, decimal_places=4)
    winter_cents = NumberField(_("winter price (¢/m³)"), max_digits=10, decimal_places=4)
    td_max_percent = NumberField(
        _("highest bundled reduction (%)"),
        validators=[validate_positive, MaxValueValidator(100)],
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
    )
    d_max_percent = NumberField(
        _("highest reduction on distribution (%)"),
        validators=[MaxValueValidator(100)],
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
    )
    block_limits_m3 = NumbersField(
        _("block limits (m³)"),
        most=999_999_999,
        blank=True,
        help_text=_("Each block's upper limit in a month, separated by /: 10000/50000."),
    )
    block_cents = NumbersField(
        _("block prices (¢/m³)"),
        places=4,
        blank=True,
        help_text=_("One more than the limits, since the last block has none."),
    )
    fixed_monthly = OptionalMoneyField(
        _("fixed monthly charge"),
        help_text=_("It is due in full for every month begun, and bears no reduction."),
    )
    minimum_monthly = OptionalMoneyField(
        _("monthly minimum"),
        help_text=_("Distribution, after its reduction, is topped up to this amount."),
    )
    is_historical = models.BooleanField(
        _("historical"), default=False, help_text=_("Billing on it then gives a warning.")
    )
    source = models.CharField(_("source"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("gas tariff")
        verbose_name_plural = _("gas tariffs")
        ordering = ["tariff", "-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["tariff", "valid_from"], name="one_gas_tariff_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.tariff}, {self.valid_from:%d/%m/%Y}"

    def get_source_display(self) -> str:
        return translated(self.source, _SHIPPED_SOURCES)

    @classmethod
    def valid_on(cls, code: str, day: date) -> "Tariff | None":
        return cls._default_manager.filter(tariff=code, valid_from__lte=day).first()

    def clean(self) -> None:
        if self.currency:
            check_precision(self, self.currency, "fixed_monthly", "minimum_monthly")
        if (self.td_max_percent is None) != (self.d_max_percent is None):
            raise ValidationError({"d_max_percent": _("Give both highest reductions, or neither.")})
        limits, prices = numbers(self.block_limits_m3), numbers(self.block_cents)
        if any(upper <= lower for lower, upper in pairwise((Decimal(0), *limits))):
            raise ValidationError(
                {"block_limits_m3": _("Each limit must be above the one before.")}
            )
        if (limits or prices) and len(prices) != len(limits) + 1:
            cause = _("One more than the limits, since the last block has none.")
            raise ValidationError({"block_cents": cause})

    def find_reduction_error(self, contract: "Contract") -> Text | None:
        """Return an error if the contract's reduction is above this tariff's limit, or None."""
        if not contract.td_reduction_percent or contract.td_reduction_percent <= (
            self.td_max_percent or 0
        ):
            return None
        return format_lazy(
            _("The reduction of {contract} is above the {most} % that the tariff {tariff} allows."),
            contract=contract,
            most=lazy_number(self.td_max_percent or 0),
            tariff=self,
        )

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        tariffs: list[Tariff] = [
            *Tariff.objects.exclude(pk__in=[fact.pk for fact in facts if fact.pk]),
            *facts,
        ]
        reduced = Contract.objects.filter(
            Q(td_reduction_percent__gt=0) | Q(changes__td_reduction_percent__gt=0)
        )
        for timeline in Contract.load_timelines(list(reduced.distinct())):
            for tariff, cause in _find_excess_reductions(timeline, tariffs):
                if tariff in facts:
                    yield Conflict(tariff, "td_max_percent", cause)


class Contract(Changeable):
    protected_fields = (
        *("party", "tariff", "starts_on", "ends_on"),
        *("daily_readings", "td_reduction_percent", "provisional_rate_cents"),
    )

    party = models.ForeignKey(
        Party, models.PROTECT, related_name="gas_contracts", verbose_name=_("customer")
    )
    tariff = models.CharField(_("tariff"), max_length=1, choices=Code)
    starts_on = DayField(_("starts on"))
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    daily_readings = models.BooleanField(
        _("daily readings"), default=False, help_text=_("The multiplier is then 1.")
    )
    td_reduction_percent = NumberField(
        _("bundled reduction (%)"),
        help_text=_("On transport and distribution together. It is converted for distribution."),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
    )
    provisional_rate_cents = SignedNumberField(
        _("provisional rate (¢/m³)"),
        max_digits=7,
        decimal_places=3,
        null=True,
        blank=True,
        help_text=_("The balancing rate until twelve months of readings are known."),
    )

    class Meta:
        verbose_name = _("gas contract")
        verbose_name_plural = _("gas contracts")
        ordering = ["reference"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        if self.td_reduction_percent and self.tariff == NO_REDUCTION:
            raise ValidationError({"td_reduction_percent": _("Tariff 1 has no reduction.")})

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.ADD and Scope.objects.is_billed("gas", self.pk)

    def load_uses(self) -> dict[date, Use]:
        """Return the readings by month, in the form that the rules take."""
        return {each.month: each.use for each in self.readings.all()}

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        yield from super().find_conflicts(facts)
        tariffs = list(Tariff.objects.all())
        for fact, timeline in zip(facts, cls.load_timelines(facts), strict=True):
            for _tariff, cause in _find_excess_reductions(timeline, tariffs):
                yield Conflict(fact, "td_reduction_percent", cause)


class ContractChange(DatedChange):
    is_on_a_first = True
    effect = _("A change starts on a 1st. Readings carry over. To end a reduction, enter 0.")

    subject = models.ForeignKey(
        Contract, models.CASCADE, related_name="changes", verbose_name=_("contract")
    )
    tariff = changeable(Contract, "tariff")
    td_reduction_percent = changeable(Contract, "td_reduction_percent")
    daily_readings = changeable(Contract, "daily_readings")

    class Meta(DatedChange.Meta):
        verbose_name = _("change of a gas contract")
        verbose_name_plural = _("changes of gas contracts")


def _find_excess_reductions(
    timeline: Timeline[Contract], tariffs: Iterable[Tariff]
) -> Iterator[tuple[Tariff, Text]]:
    """Yield each tariff that prices a month whose reduction it does not allow, with the error."""
    first = timeline.versions[0]
    in_order = sorted(tariffs, key=lambda each: each.valid_from)
    for start, stop, contract in timeline.spans(first.starts_on.replace(day=1), first.ends_on):
        own = [each for each in in_order if each.tariff == contract.tariff]
        replaced_on = [*(each.valid_from for each in own[1:]), date.max]
        for tariff, end in zip(own, replaced_on, strict=False):
            is_used = max(first_from(tariff.valid_from), start) < min(end, stop)
            if is_used and (cause := tariff.find_reduction_error(contract)) is not None:
                yield tariff, cause


class Reading(Fact):
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="readings", verbose_name=_("contract")
    )
    month = MonthField(_("month"), help_text=_("Months before the contract's start count too."))
    volume_m3 = NumberField(_("volume (m³)"), max_digits=11, decimal_places=2)
    peak_day_m3 = NumberField(
        _("highest day (m³)"),
        max_digits=11,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_("Tariff 4 needs it from November to March."),
    )

    class Meta:
        verbose_name = _("gas reading")
        verbose_name_plural = _("gas readings")
        ordering = ["-month"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "month"], name="one_gas_reading_a_month")
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month:%m/%Y}"

    @property
    def use(self) -> Use:
        return Use(self.month, self.volume_m3, self.peak_day_m3)

    def clean(self) -> None:
        if self.peak_day_m3 is None or self.volume_m3 is None or self.month is None:
            return
        if self.peak_day_m3 > self.volume_m3:
            raise ValidationError({"peak_day_m3": _("A day cannot exceed its month's volume.")})
        if self.use.has_impossible_peak:
            raise ValidationError({"peak_day_m3": PEAK_BELOW_AVERAGE})
