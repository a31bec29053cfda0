"""This module holds the lines that operators co-finance or rent."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Self

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import check_order, check_precision
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import DayField
from quotepart.core.models import Conflict, ReferencedFact
from quotepart.ftth.models.network import Site


class LineQuerySet(models.QuerySet["Line"]):
    def in_service(self, day: date) -> "LineQuerySet":
        return self.filter(starts_on__lte=day).exclude(ends_on__lte=day)


class Line(ReferencedFact):
    """A line is one operator's use of one outlet."""

    class Offer(models.TextChoices):
        COFINANCED = "cofinanced", _("Co-financed")
        RENTED = "rented", _("Rented")

    class Builder(models.TextChoices):
        OPERATOR = "operator", _("Operator")
        NETWORK = "network", _("Network")

    class PbType(models.TextChoices):
        INDOOR = "indoor", _("Indoor")
        CHAMBER = "chamber", _("Chamber")
        FACADE = "facade", _("Facade")
        AERIAL = "aerial", _("Aerial")

    currency = "EUR"
    is_large = True

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("operator"))
    site = models.ForeignKey(Site, models.PROTECT, related_name="lines", verbose_name=_("site"))
    outlet = models.CharField(_("outlet"), max_length=64, db_index=True)
    offer = models.CharField(_("offer"), max_length=10, choices=Offer)
    ordered_on = DayField(_("ordered on"), null=True, blank=True)
    starts_on = DayField(_("starts on"), db_index=True)
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    gtr = models.BooleanField(
        _("GTR"), default=False, help_text=_("10-hour repair guarantee (GTR)")
    )
    built_by = models.CharField(
        _("built by"),
        max_length=10,
        choices=Builder,
        blank=True,
        help_text=_("Needed for an outlet's first line."),
    )
    pb_type = models.CharField(_("type of PB"), max_length=10, choices=PbType, blank=True)
    subcontract_amount = OptionalMoneyField(
        _("subcontracted amount (€)"),
        help_text=_("What the operator invoiced for building the drop cable."),
        default_currency=currency,
    )
    outlet_installed_on = DayField(
        _("outlet installed on"),
        null=True,
        blank=True,
        help_text=_(
            "Only if the outlet existed before its first line here. The line is then a takeover."
        ),
    )
    takeover_paid_on = DayField(
        _("takeover paid on"),
        null=True,
        blank=True,
        help_text=_(
            "Only for a payment that is not recorded here. It releases the restitution (§5.1)."
        ),
    )

    objects = LineQuerySet.as_manager()

    class Meta:
        verbose_name = _("line")
        verbose_name_plural = _("lines")
        ordering = ["reference"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        check_order(self, "ordered_on", "starts_on", same_day=True)
        check_order(self, "outlet_installed_on", "starts_on", same_day=True)
        check_precision(self, self.currency, "subcontract_amount")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        given = {fact.pk for fact in facts}
        others = cls._default_manager.filter(outlet__in={fact.outlet for fact in facts}).exclude(
            pk__in=given - {None}
        )
        ordered = sorted(
            [*others, *facts], key=lambda line: (line.outlet, line.starts_on, line.reference)
        )
        for first, second in pairwise(ordered):
            if first.outlet != second.outlet:
                continue
            if first.site_id != second.site_id:
                message = _("{first} and {second} put the outlet {outlet} on two sites.")
            elif first.ends_on is None or first.ends_on > second.starts_on:
                message = _(
                    "{first} and {second} overlap on the outlet {outlet}. End {first} first."
                )
            else:
                continue
            text = format_lazy(message, first=first, second=second, outlet=first.outlet)
            yield Conflict(second if second.pk in given else first, "outlet", text)
