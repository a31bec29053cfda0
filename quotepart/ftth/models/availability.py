"""This module holds the days on which assets were made available to each operator (§1.1)."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.fields import DayField
from quotepart.core.models import Fact
from quotepart.ftth.models.network import Asset, Pm, Site


class Availability(Fact):
    """This is what an operator's CR MAD says of one asset. Its day replaces the asset's own."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+", verbose_name=_("operator"))
    available_on = DayField(
        _("available on"), help_text=_("This operator's co-financing is due from this day.")
    )
    service_reference = models.CharField(
        _("service reference"),
        max_length=64,
        blank=True,
        help_text=_("It is printed in the annex of the operator's invoice."),
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        # It names no operator, because the corrections of competitors may quote it.
        return f"{self.asset}, {french.short_day(self.available_on)}"

    @property
    def asset(self) -> Asset:
        raise NotImplementedError

    def clean(self) -> None:
        # A form may have refused the asset or the day.
        asset = getattr(self, "asset", None)
        if asset and self.available_on and self.available_on < asset.installed_on:
            cause = _("{asset} was installed later, on {day}.")
            text = cause.format(asset=asset, day=french.short_day(asset.installed_on))
            raise ValidationError({"available_on": text})


class PmAvailability(Availability):
    pm = models.ForeignKey(Pm, models.PROTECT, related_name="availabilities", verbose_name=_("PM"))

    class Meta:
        verbose_name = _("availability of a PM")
        verbose_name_plural = _("availabilities of PMs")
        constraints = [models.UniqueConstraint(fields=["pm", "party"], name="one_day_for_a_pm")]

    @property
    def asset(self) -> Pm:
        return self.pm


class SiteAvailability(Availability):
    is_large = True

    site = models.ForeignKey(
        Site,
        models.PROTECT,
        related_name="availabilities",
        verbose_name=_("site"),
        # The unique constraint's index serves.
        db_index=False,
    )
    states_dwellings = models.BooleanField(
        _("dwellings stated by the CR MAD"),
        default=False,
        help_text=_("An IPE file then leaves the site's dwellings as they are."),
    )

    class Meta:
        verbose_name = _("availability of a site")
        verbose_name_plural = _("availabilities of sites")
        constraints = [models.UniqueConstraint(fields=["site", "party"], name="one_day_for_a_site")]

    @property
    def asset(self) -> Site:
        return self.site
