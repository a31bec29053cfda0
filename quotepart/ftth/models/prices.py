"""This module holds offers' dated prices, and the indices and factors that update them."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Self

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core import french
from quotepart.core.fields import (
    FIRST_YEAR,
    DayField,
    NumberField,
    PriceField,
    validate_positive,
)
from quotepart.core.models import Conflict, Fact
from quotepart.core.models.indices import YearlyIndex, build_index_field
from quotepart.core.roles import Role
from quotepart.ftth import catalogue
from quotepart.ftth.models.offers import Offer, build_offer_field
from quotepart.ftth.rules import offer as rules
from quotepart.ftth.rules.indexation import exceeds_ceiling

# Reference prices carry this date, so that they apply before any network was built.
REFERENCE_DAY = date(FIRST_YEAR, 1, 1)


class Price(Fact):
    edited_by = Role.MANAGER

    offer = build_offer_field(models.CASCADE, "prices")
    item = models.CharField(_("item"), max_length=40, choices=catalogue.price_choices)
    valid_from = DayField(_("valid from"))
    amount = PriceField(_("price"))

    class Meta:
        verbose_name = _("FTTH price")
        verbose_name_plural = _("FTTH prices")
        ordering = ["item", "-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["offer", "item", "valid_from"], name="one_price_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.get_item_display()} ({self.get_valid_from_display()})"

    def get_valid_from_display(self) -> str:
        is_reference = self.valid_from == REFERENCE_DAY
        return str(_("reference price")) if is_reference else french.short_day(self.valid_from)

    @property
    def currency(self) -> str:
        return self.offer.currency

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        line_prices = [fact for fact in facts if fact.item.startswith("line.")]
        for offer in Offer.objects.filter(pk__in={fact.offer_id for fact in line_prices}):
            own: list[Price] = [fact for fact in line_prices if fact.offer_id == offer.pk]
            yield from _find_ceiling_conflicts(offer, own)


def _find_ceiling_conflicts(offer: Offer, given: list[Price]) -> Iterator[Conflict]:
    """Yield a conflict for each rate whose line price would exceed its ceiling (§1.4)."""
    stored = offer.prices.filter(item__startswith="line.").exclude(
        pk__in=[fact.pk for fact in given if fact.pk]
    )
    prices = [
        rules.Price(each.item, each.valid_from, each.amount, offer.currency)
        for each in (*stored, *given)
    ]
    grids = rules.Offer(offer.terms, prices)
    message = _("On {day}, the {rate} % line price less duct rental is above its ceiling (§1.4).")
    for rate in offer.line_rates:
        days = (each.valid_from for each in prices if exceeds_ceiling(grids, rate, each.valid_from))
        if day := min(days, default=None):
            blamed = next((fact for fact in given if fact.item.endswith(f".{rate}")), given[0])
            text = format_lazy(message, day=french.short_day(day), rate=rate)
            yield Conflict(blamed, "amount", text)


class IndexValue(YearlyIndex):
    """This is the value of an INSEE index at the end of a year's second quarter (annex 7)."""

    class Series(models.TextChoices):
        WAGES = rules.WAGES, _("Wages in telecommunications")
        CONSUMER_PRICES = rules.CONSUMER_PRICES, _("Consumer prices")

    series = models.CharField(_("series"), max_length=20, choices=Series)
    value = build_index_field(_("At 30 June, on base 100 in June 2005."))

    class Meta(YearlyIndex.Meta):
        verbose_name = _("FTTH index")
        verbose_name_plural = _("FTTH indices")
        constraints = [models.UniqueConstraint(fields=["series", "year"], name="one_index_a_year")]


class Indexation(Fact):
    """This is the factor that a grid applied to the reference prices. The next builds on it."""

    edited_by = Role.MANAGER

    offer = build_offer_field(models.CASCADE, "indexations")
    valid_from = DayField(_("valid from"))
    factor = NumberField(
        _("factor"), max_digits=8, decimal_places=6, validators=[validate_positive]
    )

    class Meta:
        verbose_name = _("indexation")
        verbose_name_plural = _("indexations")
        ordering = ["-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["offer", "valid_from"], name="one_factor_a_day")
        ]

    def __str__(self) -> str:
        return french.short_day(self.valid_from)
