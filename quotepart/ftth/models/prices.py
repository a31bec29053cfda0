"""This module holds the offer's dated prices, and the indices and factors that update them."""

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
from quotepart.ftth.rules import offer as rules
from quotepart.ftth.rules.indexation import exceeds_ceiling
from quotepart.ftth.rules.lines import TOP_RATE_PERCENT

# Reference prices carry this date, so that they apply before any network was built.
REFERENCE_DAY = date(FIRST_YEAR, 1, 1)


class Price(Fact):
    edited_by = Role.MANAGER
    currency = "EUR"

    item = models.CharField(_("item"), max_length=40, choices=catalogue.price_choices)
    valid_from = DayField(_("valid from"))
    amount = PriceField(_("price (€)"))

    class Meta:
        verbose_name = _("FTTH price")
        verbose_name_plural = _("FTTH prices")
        ordering = ["item", "-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["item", "valid_from"], name="one_price_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.get_item_display()} ({self.get_valid_from_display()})"

    def get_valid_from_display(self) -> str:
        is_reference = self.valid_from == REFERENCE_DAY
        return str(_("reference price")) if is_reference else french.short_day(self.valid_from)

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        """Yield a conflict for each rate whose line price would exceed its ceiling (§1.4)."""
        line_prices = [fact for fact in facts if fact.item.startswith("line.")]
        if not line_prices:
            return
        stored = cls._default_manager.filter(item__startswith="line.").exclude(
            pk__in=[fact.pk for fact in line_prices if fact.pk]
        )
        rows: list[Price] = [*stored, *line_prices]
        prices = [rules.Price(each.item, each.valid_from, each.amount) for each in rows]
        offer = rules.Offer(prices)
        message = _(
            "On {day}, the {rate} % line price less duct rental is above its ceiling (§1.4)."
        )
        for rate in range(5, TOP_RATE_PERCENT + 1, 5):
            days = (day for _item, day, _amount in prices if exceeds_ceiling(offer, rate, day))
            if day := min(days, default=None):
                blamed = next(
                    (fact for fact in line_prices if fact.item.endswith(f".{rate}")), line_prices[0]
                )
                yield Conflict(
                    blamed, "amount", format_lazy(message, day=french.short_day(day), rate=rate)
                )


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

    valid_from = DayField(_("valid from"), unique=True)
    factor = NumberField(
        _("factor"), max_digits=8, decimal_places=6, validators=[validate_positive]
    )

    class Meta:
        verbose_name = _("indexation")
        verbose_name_plural = _("indexations")
        ordering = ["-valid_from"]

    def __str__(self) -> str:
        return french.short_day(self.valid_from)
