"""This module holds the built network: its zones, their PMs, and the sites that these serve."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Scope
from quotepart.core.checks import check_order
from quotepart.core.fields import DayField
from quotepart.core.models import Changeable, DatedChange, Operation, ReferencedFact, changeable
from quotepart.ftth.models.offers import build_offer_field

MAX_DWELLINGS = 2_000_000


class Zone(ReferencedFact):
    """A zone is an area that operators co-finance as a whole, under one offer."""

    protected_fields = ("offer",)

    name = models.CharField(_("name"), max_length=100)
    offer = build_offer_field(models.PROTECT, "zones")
    ab_initio_deadline = DayField(
        _("ab initio deadline"),
        null=True,
        blank=True,
        help_text=_(
            "An engagement received by this day is ab initio, even on what is already built."
        ),
    )
    rights_end_on = DayField(
        _("end of rights"),
        null=True,
        blank=True,
        help_text=_(
            "Needed once the years at full price are over, for the zone of the first PM (§1.8)."
        ),
    )
    bills_whole_months = models.BooleanField(
        _("every month begun is due"),
        default=False,
        help_text=_(
            "Otherwise part months are prorated by day. Changing it corrects past months too."
        ),
    )

    class Meta:
        verbose_name = _("zone")
        verbose_name_plural = _("zones")
        ordering = ["reference"]

    def needs_second_person(self, operation: Operation) -> bool:
        return operation == Operation.EDIT and Scope.objects.is_billed("ftth", self.pk)


class Asset(Changeable):
    """An asset is a PM or a site. Operators co-finance its dwellings."""

    start_field = "installed_on"

    installed_on = DayField(_("installed on"))
    available_on = DayField(
        _("available on"),
        null=True,
        blank=True,
        help_text=_("Co-financing is due from this day. Leave empty for the day of installation."),
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        check_order(self, "installed_on", "available_on", same_day=True)


class Pm(Asset):
    """A PM (point de mutualisation) is the cabinet where operators meet the shared network."""

    zone = models.ForeignKey(Zone, models.PROTECT, related_name="pms", verbose_name=_("zone"))
    covered_dwellings = models.PositiveIntegerField(
        _("covered dwellings"), validators=[MaxValueValidator(MAX_DWELLINGS)]
    )
    commercial_on = DayField(_("commercial opening"), null=True, blank=True)

    class Meta:
        verbose_name = _("PM")
        verbose_name_plural = _("PMs")
        ordering = ["reference"]


class Site(Asset):
    """A site is a cabled address, whose dwellings can be connected."""

    is_large = True

    pm = models.ForeignKey(Pm, models.PROTECT, related_name="sites", verbose_name=_("PM"))
    dwellings = models.PositiveIntegerField(
        _("dwellings"), validators=[MaxValueValidator(MAX_DWELLINGS)]
    )
    third_party_cabling = models.BooleanField(_("third-party cabling"), default=False)

    class Meta:
        verbose_name = _("site")
        verbose_name_plural = _("sites")
        ordering = ["reference"]


class AssetChange(DatedChange):
    """This change gives an asset another number of dwellings."""

    effect = _("The dwellings added or removed are billed or credited on that day.")

    class Meta(DatedChange.Meta):
        abstract = True


class PmChange(AssetChange):
    subject = models.ForeignKey(Pm, models.CASCADE, related_name="changes", verbose_name=_("PM"))
    covered_dwellings = changeable(Pm, "covered_dwellings")

    class Meta(AssetChange.Meta):
        verbose_name = _("change of a PM")
        verbose_name_plural = _("changes of PMs")


class SiteChange(AssetChange):
    subject = models.ForeignKey(
        Site, models.CASCADE, related_name="changes", verbose_name=_("site")
    )
    dwellings = changeable(Site, "dwellings")

    class Meta(AssetChange.Meta):
        verbose_name = _("change of a site")
        verbose_name_plural = _("changes of sites")
