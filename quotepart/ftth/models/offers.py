"""This module holds an access offer: the figures that a network puts in the common template."""

from dataclasses import fields
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Scope
from quotepart.core.fields import (
    CurrencyField,
    NumberField,
    NumbersField,
    numbers,
    validate_positive,
)
from quotepart.core.models import ReferencedFact
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.ftth.rules.offer import Terms

TERM_NAMES = tuple(field.name for field in fields(Terms))
TABLE_NAMES = tuple(name for name in TERM_NAMES if name.endswith("_table"))


def _build_whole_field(label: Text, help_text: Text = "", **more: Any) -> Any:
    checks: list[Any] = [validate_positive, MaxValueValidator(100)]
    return models.PositiveSmallIntegerField(label, help_text=help_text, validators=checks, **more)


def _build_percent_field(label: Text, help_text: Text) -> NumberField:
    checks = [MaxValueValidator(Decimal(100))]
    return NumberField(
        label, help_text=help_text, max_digits=5, decimal_places=2, validators=checks
    )


class CoefficientsField(NumbersField):
    """This field holds a table of coefficients, one for each year."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 400, **kwargs}, places=4, most=9)


class Offer(ReferencedFact):
    """An offer holds the terms that its zones are billed by. Its prices are facts of their own."""

    edited_by = Role.MANAGER

    name = models.CharField(_("name"), max_length=100)
    currency = CurrencyField(_("currency"))
    tranche_percent = _build_whole_field(
        _("tranche (%)"), _("Rates are multiples of it, and dwelling prices are for one tranche.")
    )
    top_rate_percent = _build_whole_field(
        _("highest rate with a line price (%)"), _("Higher rates pay the same price for a line.")
    )
    contribution_percent = _build_percent_field(
        _("contribution to droits de suite (%)"), _("With 0, there are no droits de suite (§1.3).")
    )
    wage_share_percent = _build_percent_field(
        _("share of wages in the ex post coefficient (%)"),
        _("The part of the wage index's change that counts (§1.2.3)."),
    )
    indexation_percent = _build_percent_field(
        _("share of wages in the yearly indexation (%)"),
        _("The part of the wage index's change that prices may follow (§11)."),
    )
    ex_post_table = CoefficientsField(
        _("ex post coefficients"),
        help_text=_(
            "For 0, 1, 2… years, separated by “/”. The last one holds for later years (§1.2.3)."
        ),
    )
    discount_table = CoefficientsField(
        _("coefficients Ci of the quotas"),
        help_text=_(
            "For an ab initio step, then for each calendar year from the installation (§1.7)."
        ),
    )
    link_table = CoefficientsField(
        _("coefficients of NRO-PM links"),
        help_text=_("By years since the PM's commercial opening (§4.3)."),
    )
    takeover_table = CoefficientsField(
        _("coefficients of takeovers"),
        help_text=_("By years since the outlet's installation (§5.3.1.2)."),
    )
    full_price_years = _build_whole_field(
        _("years at full price"),
        _("Counted from the first PM. Leave empty if prices never fall (§1.8)."),
        null=True,
        blank=True,
    )
    line_life_years = _build_whole_field(_("life of lines and cables (years)"))
    civil_life_years = _build_whole_field(_("life of civil engineering (years)"))

    class Meta:
        verbose_name = _("FTTH offer")
        verbose_name_plural = _("FTTH offers")
        ordering = ["reference"]

    @property
    def terms(self) -> Terms:
        values = {name: getattr(self, name) for name in TERM_NAMES}
        tables = {name: numbers(values[name]) for name in TABLE_NAMES}
        return Terms(**values | tables)

    @property
    def line_rates(self) -> range:
        """These are the rates at which a co-financed line has a price of its own (§1.4)."""
        return range(self.tranche_percent, self.top_rate_percent + 1, self.tranche_percent)

    def clean(self) -> None:
        if 0 in numbers(self.discount_table):
            raise ValidationError({"discount_table": _("Each value must be more than zero.")})
        if self.tranche_percent and (self.top_rate_percent or 0) % self.tranche_percent:
            raise ValidationError({"top_rate_percent": _("It must be a multiple of the tranche.")})
        stored = Offer.objects.filter(pk=self.pk).exclude(currency=self.currency).first()
        if stored and any(Scope.objects.is_billed("ftth", it.pk) for it in stored.zones.all()):
            cause = _("Its zones were billed in {currency}. For another currency, add an offer.")
            raise ValidationError({"currency": cause.format(currency=stored.currency)})


def find_first_offer_id() -> int | None:
    """Return the id of the oldest offer, to which a row belongs if it names none."""
    return Offer.objects.order_by("pk").values_list("pk", flat=True).first()


def build_offer_field(on_delete: Any, related_name: str) -> "models.ForeignKey[Offer, Offer]":
    return models.ForeignKey(
        Offer,
        on_delete,
        default=find_first_offer_id,
        related_name=related_name,
        verbose_name=_("offer"),
    )


def find_currency_error(subject: object, entered: str, expected: str) -> Text | None:
    """Return why a fact's amount cannot be billed under an offer, or None if currencies agree."""
    message = _("The amount of {subject} is in {entered}, but its zone is billed in {expected}.")
    text = format_lazy(message, subject=subject, entered=entered, expected=expected)
    return None if entered == expected else text
