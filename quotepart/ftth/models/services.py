"""This module holds services and repairs, and how operators share the cost of a repair."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import check_order, precision_error
from quotepart.core.currency import amount_of
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import CurrencyField, DayField, NumberField, validate_positive
from quotepart.core.models import Conflict, Fact, ReferencedFact
from quotepart.ftth import catalogue
from quotepart.ftth.models.network import Zone
from quotepart.ftth.models.offers import find_currency_error


class Service(ReferencedFact):
    """A service is a catalogue item or a quoted amount (§3, §5.6, §5.7, §6, §9, §10)."""

    class Works(models.TextChoices):
        CIVIL = "civil", _("Civil engineering")
        OPTICAL = "optical", _("Cables, PM or PBO")

    zone = models.ForeignKey(Zone, models.PROTECT, verbose_name=_("zone"))
    party = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("operator"),
        help_text=_("Leave empty for a repair that operators share, then add their shares."),
    )
    item = models.CharField(_("service"), max_length=40, choices=catalogue.service_choices)
    description = models.CharField(
        _("description"),
        max_length=150,
        blank=True,
        help_text=_("In French: it goes on the invoice."),
    )
    quantity = models.PositiveIntegerField(
        _("quantity"), default=1, validators=[validate_positive, MaxValueValidator(100_000)]
    )
    starts_on = DayField(_("date"), help_text=_("For a monthly service, its first day."))
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("Only for a monthly service.")
    )
    currency = CurrencyField(_("currency"), default="EUR")
    amount = OptionalMoneyField(_("quoted amount"), max_digits=10)
    works = models.CharField(
        _("kind of works"),
        max_length=10,
        choices=Works,
        blank=True,
        help_text=_("For a quoted replacement or removal, which degressivity lowers (§1.8)."),
    )

    class Meta:
        verbose_name = _("service")
        verbose_name_plural = _("services")
        ordering = ["-starts_on", "reference"]

    def clean(self) -> None:
        check_order(self, "starts_on", "ends_on")
        is_quoted = self.item == catalogue.QUOTE
        checks = (
            ("amount", is_quoted and not self.amount, _("A value is required.")),
            ("description", is_quoted and not self.description, _("A value is required.")),
            (
                "amount",
                not is_quoted and self.amount,
                _("A catalogue item takes the grid's price."),
            ),
            ("works", not is_quoted and self.works, _("Only for a quoted amount.")),
            (
                "ends_on",
                self.ends_on and self.item != catalogue.MONTHLY_SERVICE,
                _("Only for a monthly service."),
            ),
            (
                "party",
                self.party_id is None and not is_quoted and self.item not in catalogue.REPAIRS,
                _("Only a repair or a quoted amount can be shared."),
            ),
        )
        errors = {name: str(cause) for name, is_wrong, cause in checks if is_wrong}
        if cause := precision_error(amount_of(self.amount), self.currency):
            errors["amount"] = cause
        if errors and self.item:
            raise ValidationError(errors)

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in (fact for fact in facts if fact.amount):
            if error := find_currency_error(fact, fact.currency, fact.zone.offer.currency):
                yield Conflict(fact, "currency", error)
        named = {fact.pk: fact for fact in facts if fact.pk and fact.party_id}
        for pk in set(
            ServiceShare.objects.filter(service__in=named).values_list("service", flat=True)
        ):
            yield Conflict(named[pk], "party", format_lazy(_OPERATOR_OR_SHARES, service=named[pk]))


class ServiceShare(Fact):
    service = models.ForeignKey(
        Service, models.CASCADE, related_name="shares", verbose_name=_("service")
    )
    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("operator"))
    weight = NumberField(
        _("weight"),
        max_digits=9,
        decimal_places=2,
        validators=[validate_positive],
        help_text=_(
            "The cost is split in proportion: give percentages, numbers of lines, or 1 each."
        ),
    )

    class Meta:
        verbose_name = _("share of a repair")
        verbose_name_plural = _("shares of repairs")
        constraints = [models.UniqueConstraint(fields=["service", "party"], name="one_share_each")]

    def __str__(self) -> str:
        return f"{self.service}, {self.party}"

    def clean(self) -> None:
        if self.service_id and self.service.party_id:
            raise ValidationError(
                {"service": format_lazy(_OPERATOR_OR_SHARES, service=self.service)}
            )


_OPERATOR_OR_SHARES = _("{service} can have one operator or shares, but not both.")
