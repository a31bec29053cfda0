"""This module holds the settings by which a manager chooses taxes and accounts."""

from collections.abc import Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import charge_kind_choices, find_kinds_taxed_with
from quotepart.billing.models.issuer import read_office_currency, read_office_territory
from quotepart.billing.models.parties import Party
from quotepart.core.fields import CurrencyField, DayField, NumberField
from quotepart.core.models import Conflict, Fact
from quotepart.core.roles import Role
from quotepart.core.taxes import VAT, Exemption, add_up_rates, simplify_tax_name
from quotepart.core.territories import Territory
from quotepart.core.text import Text, lazy_number

ALL_KINDS = _("All taxed kinds")
_ACCOUNT = RegexValidator(r"^\d{3}[0-9A-Za-z]*\Z", _("An account starts with 3 digits."))


class TaxSetting(Fact):
    """A setting replaces a default tax from a date on, for all taxed kinds of charge or for one."""

    edited_by = Role.MANAGER

    kind = models.CharField(
        _("kind of charge"),
        max_length=50,
        choices=charge_kind_choices,
        blank=True,
        help_text=_("A setting for one kind is an exception to those for all kinds."),
    )
    currency = CurrencyField(_("currency"), default=read_office_currency)
    valid_from = DayField(_("valid from"), help_text=_("For charges due on or after this day."))
    tax_name = models.CharField(
        _("name of the tax"),
        max_length=20,
        blank=True,
        help_text=_("Only if charges bear several taxes. The others then stay as they are."),
    )
    vat_percent = NumberField(
        _("VAT rate (%)"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("Leave empty if the tax does not apply."),
    )
    tax_account = models.CharField(
        _("account of the tax"),
        max_length=20,
        blank=True,
        validators=[_ACCOUNT],
        help_text=_("Leave empty to keep the default account."),
    )
    tax_number = models.CharField(
        _("your registration number for it"),
        max_length=40,
        blank=True,
        help_text=_("Only if the issuer's page has no place for it."),
    )
    account = models.CharField(
        _("revenue account"),
        max_length=20,
        blank=True,
        validators=[_ACCOUNT],
        help_text=_("Leave empty to keep the default account."),
    )

    class Meta:
        verbose_name = _("tax and account setting")
        verbose_name_plural = _("taxes and accounts")
        ordering = ["kind", "currency", "-valid_from", "tax_name"]
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "currency", "valid_from", "tax_name"], name="one_named_tax_a_day"
            )
        ]

    def __str__(self) -> str:
        kind, day = self.get_kind_display() or ALL_KINDS, f"{self.valid_from:%d/%m/%Y}"
        return ", ".join(str(it) for it in (self.tax_name, kind, self.currency, day) if it)

    def clean(self) -> None:
        if self.account and not self.kind:
            raise ValidationError({"account": _("A revenue account is set for one kind.")})
        if self.vat_percent is None and (self.tax_account or self.tax_number):
            reason = _("Give the rate too. Without one, this setting would remove the tax.")
            raise ValidationError({"vat_percent": reason})
        if cause := self.find_fault(read_office_territory()):
            raise ValidationError({"vat_percent": cause})

    def find_name(self, territory: Territory) -> str | None:
        """Return the name of the tax that this sets, or None if that is not clear."""
        own = territory.taxes
        if self.tax_name:
            return territory.spell_tax(self.tax_name)
        if len(own) > 1:
            return next((tax.name for tax in own if tax.percent == self.vat_percent), None)
        return own[0].name if own else VAT

    def find_fault(self, territory: Territory) -> Text | None:
        """Return the reason why this territory's documents cannot bear this tax, or None."""
        if self.vat_percent is None:
            return None
        name, rate = self.find_name(territory), lazy_number(self.vat_percent)
        is_combined = len(territory.taxes) > 1 and self.vat_percent == add_up_rates(territory.taxes)
        if name is None or is_combined:
            cause = _("Name the tax that is at {rate} %: {names}. A combined rate is not allowed.")
            return format_lazy(cause, rate=rate, names=", ".join(it.name for it in territory.taxes))
        allowed = territory.allowed_rates if self.currency == territory.currency else ()
        if allowed and (self.vat_percent not in allowed or name != VAT):
            cause = _("Your territory's electronic invoices do not accept {name} at {rate} %.")
            return format_lazy(cause, name=name, rate=rate)
        return None

    def is_for_the_tax_of(self, other: "TaxSetting", territory: Territory) -> bool:
        names = {simplify_tax_name(it.find_name(territory) or "") for it in (self, other)}
        return len(names) == 1 or self.tax_name == other.tax_name

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        on_other_side = _(
            "Money that passes through bears the same rate on both sides, and “{other}” gives "
            "another. Edit or delete that setting."
        )
        on_same_kind = _("“{other}” gives this tax another rate. Edit or delete that setting.")
        territory = read_office_territory()
        for fact in facts:
            same_day = TaxSetting.objects.filter(
                kind__in=find_kinds_taxed_with(fact.kind) if fact.kind else [""],
                currency=fact.currency,
                valid_from=fact.valid_from,
            )
            for other in same_day.exclude(pk=fact.pk):
                differs = other.vat_percent != fact.vat_percent
                if differs and fact.is_for_the_tax_of(other, territory):
                    message = on_same_kind if other.kind == fact.kind else on_other_side
                    yield Conflict(fact, "vat_percent", format_lazy(message, other=other))


class ForeignTreatment(Fact):
    """This says how a business outside the issuer's territory is taxed."""

    LOCAL = "local"

    edited_by = Role.MANAGER

    party = models.OneToOneField(
        Party, models.CASCADE, related_name="foreign_treatment", verbose_name=_("party")
    )
    treatment = models.CharField(
        _("treatment"),
        max_length=20,
        choices=[
            (LOCAL, _("Your taxes apply")),
            (Exemption.REVERSE_CHARGE.value, _("Reverse charge: the customer declares the VAT")),
            (Exemption.ABROAD.value, _("No tax: the supply is not taxable in your territory")),
        ],
        help_text=_("It depends on where the law places the supply. Ask your accountant."),
    )

    class Meta:
        verbose_name = _("tax treatment of a foreign business")
        verbose_name_plural = _("tax treatments of foreign businesses")
        ordering = ["party__name"]

    def __str__(self) -> str:
        return str(self.party)

    def clean(self) -> None:
        territory = read_office_territory()
        if self.party_id and not is_foreign_business(self.party, territory):
            cause = _("{party} is not a business outside your territory.")
            raise ValidationError({"party": cause.format(party=self.party)})
        if self.treatment == Exemption.REVERSE_CHARGE and not territory.has("reverse_charge"):
            raise ValidationError({"treatment": _("Your territory has no reverse charge.")})


def is_foreign_business(party: Party, office: Territory) -> bool:
    is_business = bool(party.country) and not party.is_individual
    return is_business and not office.shares_taxes_with(party.territory)
