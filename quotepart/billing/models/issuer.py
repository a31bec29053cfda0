"""This module holds the issuer, whose territory gives the office its defaults."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import FileExtensionValidator, MaxValueValidator
from django.db import models
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from quotepart.billing.identifiers import (
    IdentifierField,
    validate_bic,
    validate_creditor_id,
    validate_gst_number,
    validate_qst_number,
)
from quotepart.billing.models.parties import (
    LegalIdentity,
    logo_path,
    validate_address,
    validate_logo,
)
from quotepart.core import choices
from quotepart.core.calendars import Calendar, regions
from quotepart.core.fields import CurrencyField, DayField
from quotepart.core.models import Fact, Operation
from quotepart.core.roles import Role
from quotepart.core.territories import DEFAULT_TERRITORY, Territory, find_territory


class Issuer(Fact, LegalIdentity):
    """The issuer is the network operator that uses this installation. There is only one."""

    edited_by = Role.MANAGER
    protected_fields = ("iban", "payment_instructions")

    address = models.TextField(_("address"), validators=[validate_address])
    city = models.CharField(_("city"), max_length=80)
    country = models.CharField(_("country"), max_length=2, choices=choices.countries)
    currency = CurrencyField(
        _("currency"), blank=True, help_text=_("Leave empty for the currency of your territory.")
    )
    gst_number = IdentifierField(
        _("GST number"), max_length=20, blank=True, validators=[validate_gst_number]
    )
    qst_number = IdentifierField(
        _("QST number"), max_length=20, blank=True, validators=[validate_qst_number]
    )
    vat_on_debits = models.BooleanField(
        _("VAT on debits"),
        default=False,
        help_text=_("Tick if you opted to owe VAT when you invoice, and not when you are paid."),
    )
    payment_instructions = models.CharField(
        _("how to pay"),
        max_length=200,
        blank=True,
        help_text=_("In French. It is printed wherever a payment is asked for."),
    )
    logo = models.ImageField(
        _("logo"),
        upload_to=logo_path,
        blank=True,
        validators=[FileExtensionValidator(["png", "jpg", "jpeg"]), validate_logo],
        help_text=_("PNG or JPEG, for the letterhead."),
    )
    signatory = models.CharField(
        _("signatory"),
        max_length=150,
        blank=True,
        help_text=_("The person or department named at the foot of letters."),
    )
    legal_form = models.CharField(
        _("legal form"),
        max_length=200,
        blank=True,
        help_text=_("With the capital and the register, for the foot of documents."),
    )
    payment_days = models.PositiveSmallIntegerField(
        _("days to pay"), default=15, validators=[MaxValueValidator(60)]
    )
    late_penalty = models.CharField(
        _("late penalty rate"),
        max_length=200,
        blank=True,
        help_text=_("In French. It is printed only while no late payment terms are entered."),
    )
    region = models.CharField(
        _("region for holidays"),
        max_length=10,
        blank=True,
        help_text=_("Only if your holidays depend on a region that the postcode does not tell."),
    )
    bic = IdentifierField(_("BIC"), max_length=11, blank=True, validators=[validate_bic])
    creditor_id = IdentifierField(
        _("SEPA creditor identifier"),
        max_length=35,
        blank=True,
        validators=[validate_creditor_id],
        help_text=_("For direct debits."),
    )
    year_starts_in = models.PositiveSmallIntegerField(
        _("first month of the financial year"),
        null=True,
        blank=True,
        choices=MONTHS,
        help_text=_("Leave empty for January."),
    )
    bills_from = DayField(
        _("bills from"),
        null=True,
        blank=True,
        help_text=_(
            "Charges due before this day belong to your previous system. "
            "Left empty, all the past is billed."
        ),
    )

    class Meta:
        verbose_name = _("issuer")
        verbose_name_plural = _("issuer")
        constraints = [models.UniqueConstraint(models.Value(True), name="one_issuer")]

    def __str__(self) -> str:
        return self.name

    def needs_second_person(self, operation: Operation) -> bool:
        # Whoever sets the office up is still its only user.
        return operation == Operation.EDIT

    @property
    def territory(self) -> Territory:
        return find_territory(self.country, self.postcode, self.region)

    @property
    def calendar(self) -> Calendar:
        territory = self.territory
        region = self.region or territory.find_holiday_region(self.postcode)
        return Calendar(territory.country, region)

    def clean(self) -> None:
        super().clean()
        if self.territory.has("postcode") and not self.postcode:
            raise ValidationError({"postcode": _("A value is required.")})
        if self.region and self.region not in (known := regions(self.territory.country)):
            cause = _("“{value}” is not one of: {choices}.")
            raise ValidationError(
                {"region": cause.format(value=self.region, choices=", ".join(known) or "—")}
            )

    def snapshot(self) -> dict[str, Any]:
        names = ("signatory", "legal_form", "late_penalty", "payment_instructions", "region")
        own = {
            it: getattr(self, it) for it in (*names, "gst_number", "qst_number", "vat_on_debits")
        }
        return super().snapshot() | own | {"logo": self.logo.name or ""}


def read_office_territory() -> Territory:
    address = Issuer.objects.values_list("country", "postcode", "region").first()
    return find_territory(*address) if address else DEFAULT_TERRITORY


def read_office_currency() -> str:
    """Return the issuer's currency, which is the default of every form, import and statement."""
    issuer = Issuer.objects.only("currency", "country", "postcode", "region").first()
    return issuer.currency or issuer.territory.currency if issuer else DEFAULT_TERRITORY.currency
