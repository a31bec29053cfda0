"""This module holds the Euribor, the terms of late payment, and waivers of penalties."""

from datetime import date
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.billing.models.issuer import read_office_currency, read_office_territory
from quotepart.core.checks import check_precision
from quotepart.core.db.money_fields import MoneyField
from quotepart.core.fields import (
    CurrencyField,
    DayField,
    MonthField,
    NumberField,
    SignedNumberField,
)
from quotepart.core.models import Fact
from quotepart.core.roles import Role
from quotepart.core.territories import Territory
from quotepart.core.text import Text, lazy_number


class Euribor(Fact):
    month = MonthField(
        _("month"),
        unique=True,
        help_text=_(
            "Invoices use the rate of the month before their quarter: March's for April to June."
        ),
    )
    rate_percent = SignedNumberField(
        _("mean one-month rate (%)"),
        max_digits=7,
        decimal_places=4,
        validators=[MinValueValidator(-10), MaxValueValidator(50)],
    )

    class Meta:
        verbose_name = _("Euribor rate")
        verbose_name_plural = _("Euribor rates")
        ordering = ["-month"]

    def __str__(self) -> str:
        return f"{self.month:%m/%Y}"


def find_default_multiple() -> Decimal:
    return read_office_territory().late_terms.multiple


def find_default_minimum() -> Decimal:
    return read_office_territory().late_terms.minimum


def find_default_recovery_fee() -> Decimal:
    return read_office_territory().late_terms.recovery_fee


class LateTerms(Fact):
    """These terms set what paying late costs. An invoice keeps the terms of its day of issue."""

    edited_by = Role.MANAGER

    valid_from = DayField(_("valid from"), help_text=_("For documents issued from this day."))
    currency = CurrencyField(_("currency"), default=read_office_currency)
    legal_percent = NumberField(
        _("legal interest rate (%)"),
        max_digits=6,
        decimal_places=3,
        validators=[MaxValueValidator(100)],
    )
    multiple = NumberField(
        _("multiple"),
        max_digits=4,
        decimal_places=2,
        default=find_default_multiple,
        help_text=_("Late interest is this many times the legal rate."),
    )
    ecb_percent = NumberField(
        _("ECB refinancing rate (%)"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("Public buyers' interest starts from it. Take that of 1 January or 1 July."),
    )
    minimum = MoneyField(
        _("minimum"),
        default=find_default_minimum,
        help_text=_("For each late invoice. Enter it anew each year, once indexed."),
    )
    recovery_fee = MoneyField(
        _("recovery fee"),
        default=find_default_recovery_fee,
        help_text=_("Private individuals do not owe it."),
    )

    class Meta:
        verbose_name = _("late payment terms")
        verbose_name_plural = _("late payment terms")
        ordering = ["-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["currency", "valid_from"], name="one_late_terms_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.currency}, {self.valid_from:%d/%m/%Y}"

    def find_legal_warning(self, territory: Territory) -> Text | None:
        """Return a warning if the territory's law asks businesses for a higher rate."""
        lowest = territory.late_terms.lowest_multiple
        if self.multiple >= lowest or self.currency != territory.currency:
            return None
        cause = _(
            "The late payment terms of {terms} ask {multiple} times the legal rate. "
            "Between businesses, the law asks for at least {lowest}. Enter new terms."
        )
        figures = {"multiple": lazy_number(self.multiple), "lowest": lazy_number(lowest)}
        return format_lazy(cause, terms=self, **figures)

    def clean(self) -> None:
        check_precision(self, self.currency, "minimum", "recovery_fee")

    @classmethod
    def in_force(cls, currency: str, day: date) -> "LateTerms | None":
        return cls._default_manager.filter(currency=currency, valid_from__lte=day).first()


class Waiver(Fact):
    edited_by = Role.MANAGER

    document = models.OneToOneField(
        Document,
        models.PROTECT,
        related_name="waiver",
        limit_choices_to={"type": Document.Type.INVOICE},
        verbose_name=_("invoice"),
    )
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("waiver of penalties")
        verbose_name_plural = _("waivers of penalties")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.document)
