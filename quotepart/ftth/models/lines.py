"""This module holds the lines that operators co-finance or rent."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import check_order, check_precision
from quotepart.core.db.batches import among
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import CurrencyField, DayField
from quotepart.core.models import Changeable, Conflict, DatedChange, changeable
from quotepart.ftth.models.network import Site
from quotepart.ftth.models.offers import find_currency_error

_NO_START_NO_CHANGE = _("{line} needs a first day before it can change from a day on.")


class LineQuerySet(models.QuerySet["Line"]):
    def in_service(self, day: date) -> "LineQuerySet":
        return self.filter(starts_on__lte=day).exclude(ends_on__lte=day)


class Line(Changeable):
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

    is_large = True

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("operator"))
    site = models.ForeignKey(Site, models.PROTECT, related_name="lines", verbose_name=_("site"))
    outlet = models.CharField(_("outlet"), max_length=64, db_index=True)
    offer = models.CharField(_("offer"), max_length=10, choices=Offer)
    ordered_on = DayField(_("ordered on"), null=True, blank=True)
    reported_on = DayField(
        _("order report sent on"),
        null=True,
        blank=True,
        help_text=_(
            "The information fee is due on this day, even if the line never starts (§5.4)."
        ),
    )
    starts_on = DayField(
        _("starts on"),
        null=True,
        blank=True,
        db_index=True,
        help_text=_("Leave empty for an order that was reported and is not delivered."),
    )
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
    currency = CurrencyField(_("currency"), default="EUR")
    subcontract_amount = OptionalMoneyField(
        _("subcontracted amount"),
        help_text=_("What the operator invoiced for building the drop cable."),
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
        indexes = [
            models.Index(
                fields=["reported_on"],
                condition=models.Q(reported_on__isnull=False),
                name="reported_lines",
            )
        ]

    @property
    def order_days(self) -> set[date]:
        """These are the days on which the line may owe something for its order."""
        return {day for day in (self.reported_on, self.starts_on) if day}

    def clean(self) -> None:
        if self.starts_on is None and (self.ends_on or not self.reported_on):
            cause = _("A value is required, unless the order was reported and never started.")
            raise ValidationError({"starts_on": cause})
        check_order(self, "ordered_on", "reported_on", same_day=True)
        check_order(self, "reported_on", "starts_on", same_day=True)
        check_order(self, "starts_on", "ends_on")
        check_order(self, "ordered_on", "starts_on", same_day=True)
        check_order(self, "outlet_installed_on", "starts_on", same_day=True)
        check_precision(self, self.currency, "subcontract_amount")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        yield from super().find_conflicts([fact for fact in facts if fact.starts_on])
        unstarted = [fact for fact in facts if not fact.starts_on]
        for fact, changes in zip(unstarted, cls.load_changes(unstarted), strict=True):
            if changes:
                yield Conflict(fact, "starts_on", format_lazy(_NO_START_NO_CHANGE, line=fact))
        yield from _find_outlet_conflicts(facts)
        yield from _find_currency_conflicts([fact for fact in facts if fact.subcontract_amount])


class LineChange(DatedChange):
    effect = _(
        "Monthly fees are prorated by day, or change on the next 1st where every month begun is "
        "due. Nothing is owed for the drop cable."
    )

    subject = models.ForeignKey(
        Line, models.CASCADE, related_name="changes", verbose_name=_("line")
    )
    offer = changeable(Line, "offer")
    gtr = changeable(Line, "gtr")

    class Meta(DatedChange.Meta):
        verbose_name = _("change of a line")
        verbose_name_plural = _("changes of lines")

    def clean(self) -> None:
        if self.subject_id and self.subject.starts_on is None:
            raise ValidationError(format_lazy(_NO_START_NO_CHANGE, line=self.subject))
        super().clean()


def _find_outlet_conflicts(facts: Sequence[Line]) -> Iterator[Conflict]:
    """Yield a conflict where an outlet is on two sites, or serves two lines at once."""
    given = {fact.pk for fact in facts}
    others = Line.objects.filter(outlet__in=among({fact.outlet for fact in facts})).exclude(
        pk__in=among(given - {None})
    )
    # The lines that never started come last, and overlap with none.
    ordered = sorted(
        [*others, *facts],
        key=lambda line: (line.outlet, line.starts_on or date.max, line.reference),
    )
    for first, second in pairwise(ordered):
        if first.outlet != second.outlet:
            continue
        if first.site_id != second.site_id:
            message = _("{first} and {second} put the outlet {outlet} on two sites.")
        elif (first.ends_on or date.max) > (second.starts_on or date.max):
            message = _("{first} and {second} overlap on the outlet {outlet}. End {first} first.")
        else:
            continue
        text = format_lazy(message, first=first, second=second, outlet=first.outlet)
        yield Conflict(second if second.pk in given else first, "outlet", text)


def _find_currency_conflicts(facts: Sequence[Line]) -> Iterator[Conflict]:
    sites = Site.objects.filter(pk__in={fact.site_id for fact in facts}).order_by()
    currencies = dict(sites.values_list("pk", "pm__zone__offer__currency"))
    for fact in facts:
        if error := find_currency_error(fact, fact.currency, currencies[fact.site_id]):
            yield Conflict(fact, "currency", error)
