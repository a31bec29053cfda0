"""This module holds a contract's outages, reactive readings, backup supplies and options."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.currencies import InContractCurrency
from quotepart.core.checks import check_order, find_period_overlaps
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import DayField, InstantField, MonthField, NumberField
from quotepart.core.models import Conflict, Fact, ReferencedFact


class Outage(ReferencedFact):
    class Cause(models.TextChoices):
        NETWORK = "network", _("Network fault")
        WORKS = "works", _("Planned works")
        FORCE_MAJEURE = "force_majeure", _("Force majeure")
        CUSTOMER = "customer", _("Customer's own fault")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="outages", verbose_name=_("contract")
    )
    started_at = InstantField(_("from"))
    ended_at = InstantField(_("until"))
    cause = models.CharField(_("cause"), max_length=15, choices=Cause)
    announced_on = DayField(_("works announced on"), null=True, blank=True)
    announced_until = InstantField(
        _("announced end of the works"),
        null=True,
        blank=True,
        help_text=_("Further cuts before it count as the same one (5.1.1.3)."),
    )

    class Meta:
        verbose_name = _("outage")
        verbose_name_plural = _("outages")
        ordering = ["-started_at"]

    def clean(self) -> None:
        check_order(self, "started_at", "ended_at")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            yield from find_period_overlaps(
                fact, fact.contract.outages.all(), "started_at", "ended_at"
            )


class ReactiveReading(Fact):
    """This holds a month's two meter registers for the limited hours, Sundays excepted (7.1.8)."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="readings", verbose_name=_("contract")
    )
    month = MonthField(_("month"))
    active_kwh = NumberField(_("active energy (kWh)"), max_digits=12, decimal_places=2)
    reactive_kvarh = NumberField(_("reactive energy (kvarh)"), max_digits=12, decimal_places=2)

    class Meta:
        verbose_name = _("reactive reading")
        verbose_name_plural = _("reactive readings")
        ordering = ["-month"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "month"], name="one_reading_a_month")
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.month:%m/%Y}"

    def clean(self) -> None:
        if self.active_kwh == 0 and self.reactive_kvarh:
            raise ValidationError({"active_kwh": _("This must be more than zero.")})


class Supplement(InContractCurrency, ReferencedFact):
    """A supplement is a backup supply or a yearly option, billed by twelfths."""

    class Type(models.TextChoices):
        BACKUP = "backup", _("Backup supply")
        METERING = "metering", _("Extra metering service")
        DEVICE = "device", _("Special device on the network")
        REPORT = "report", _("Half-yearly continuity report")
        CONTINUITY = "continuity", _("Personalised continuity commitment")
        QUALITY = "quality", _("Personalised quality commitment")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="supplements", verbose_name=_("contract")
    )
    type = models.CharField(_("type"), max_length=12, choices=Type)
    starts_on = DayField(_("starts on"))
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    yearly_price = OptionalMoneyField(
        _("yearly price (€)"),
        max_digits=10,
        help_text=_("In its first year, for all of the site's points."),
        currency_from="contract",
    )
    cell_value = OptionalMoneyField(
        _("value of the cell (€)"), max_digits=11, currency_from="contract"
    )
    feeder_value = OptionalMoneyField(
        _("value of the feeder (€)"), max_digits=11, currency_from="contract"
    )
    other_substation = models.BooleanField(_("from another substation"), default=False)

    class Meta:
        verbose_name = _("backup supply or option")
        verbose_name_plural = _("backup supplies and options")
        ordering = ["reference"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        self.check_currency_is_kept()
        has_works = self.cell_value or self.feeder_value or self.other_substation
        if self.type == self.Type.BACKUP and (self.yearly_price or not has_works):
            raise ValidationError(
                {"cell_value": _("A backup supply takes the values of its works, not a price.")}
            )
        if self.type not in (self.Type.BACKUP, "") and (has_works or not self.yearly_price):
            raise ValidationError(
                {"yearly_price": _("An option takes a yearly price, and nothing else.")}
            )
