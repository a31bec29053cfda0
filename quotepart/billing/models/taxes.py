"""This module holds the settings by which a manager chooses VAT rates and accounts."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import charge_kind_choices, find_kinds_taxed_with
from quotepart.core.fields import CurrencyField, DayField, NumberField
from quotepart.core.models import Conflict, Fact
from quotepart.core.roles import Role


class TaxSetting(Fact):
    """A setting replaces a charge kind's default VAT rate and account, from a date on."""

    edited_by = Role.MANAGER

    kind = models.CharField(_("kind of charge"), max_length=50, choices=charge_kind_choices)
    currency = CurrencyField(_("currency"))
    valid_from = DayField(_("valid from"), help_text=_("For charges due on or after this day."))
    vat_percent = NumberField(
        _("VAT rate (%)"),
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("Leave empty for a charge outside VAT."),
    )
    account = models.CharField(
        _("revenue account"),
        max_length=20,
        blank=True,
        validators=[RegexValidator(r"^\d{3}[0-9A-Za-z]*\Z", _("An account starts with 3 digits."))],
        help_text=_("Leave empty to keep the default account."),
    )

    class Meta:
        verbose_name = _("VAT and account setting")
        verbose_name_plural = _("VAT and accounts")
        ordering = ["kind", "currency", "-valid_from"]
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "currency", "valid_from"], name="one_tax_setting_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.currency}, {self.valid_from:%d/%m/%Y}"

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        message = _(
            "Money that passes through bears the same rate on both sides, and “{other}” gives "
            "another. Edit or delete that setting."
        )
        for fact in facts:
            same_day = TaxSetting.objects.filter(
                kind__in=find_kinds_taxed_with(fact.kind),
                currency=fact.currency,
                valid_from=fact.valid_from,
            )
            for other in same_day.exclude(pk=fact.pk):
                if other.vat_percent != fact.vat_percent:
                    yield Conflict(fact, "vat_percent", format_lazy(message, other=other))
