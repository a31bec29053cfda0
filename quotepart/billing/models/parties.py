"""This module holds the parties that are billed or paid, and the issuer that bills them."""

import re
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import FileExtensionValidator, MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.identifiers import (
    IdentifierField,
    PostcodeField,
    find_vat_number_error,
    validate_bic,
    validate_creditor_id,
    validate_iban,
    validate_siren,
)
from quotepart.core import choices
from quotepart.core.calendars import Calendar, region_of, regions
from quotepart.core.fields import DayField
from quotepart.core.models import Fact, Operation, ReferencedFact
from quotepart.core.roles import Role

MAX_LOGO_BYTES = 1_000_000
MAX_LOGO_PIXELS = 4000
# An envelope's window shows this much, besides the name, the city and the country.
MAX_ADDRESS_LINES = 3
MAX_ADDRESS_LENGTH = 150


def validate_address(value: str) -> None:
    if len(value.splitlines()) > MAX_ADDRESS_LINES or len(value) > MAX_ADDRESS_LENGTH:
        raise ValidationError(
            _("An address must fit an envelope: {lines} lines and {length} characters.").format(
                lines=MAX_ADDRESS_LINES, length=MAX_ADDRESS_LENGTH
            )
        )


def validate_logo(image: Any) -> None:
    if image.size > MAX_LOGO_BYTES or max(image.width or 0, image.height or 0) > MAX_LOGO_PIXELS:
        raise ValidationError(
            _("A logo may weigh 1 MB and measure {pixels} pixels a side at most.").format(
                pixels=MAX_LOGO_PIXELS
            )
        )


def logo_path(_issuer: models.Model, file_name: str) -> str:
    """Return a new file name each time, so that documents keep the logo they were issued with."""
    return f"logos/{uuid4().hex}.{file_name.rpartition('.')[2].lower()}"


class LegalIdentity(models.Model):
    name = models.CharField(_("name"), max_length=150)
    address = models.TextField(_("address"), blank=True, validators=[validate_address])
    postcode = PostcodeField(_("postcode"), max_length=16, blank=True)
    city = models.CharField(_("city"), max_length=80, blank=True)
    country = models.CharField(_("country"), max_length=2, choices=choices.countries, blank=True)
    siren = IdentifierField(_("SIREN"), max_length=20, blank=True, validators=[validate_siren])
    vat_number = IdentifierField(_("VAT number"), max_length=20, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    iban = IdentifierField(_("IBAN"), max_length=34, blank=True, validators=[validate_iban])

    class Meta:
        abstract = True

    def clean(self) -> None:
        errors = {}
        if cause := find_vat_number_error(self.vat_number, self.country, self.siren):
            errors["vat_number"] = cause
        if self.country == "FR" and not re.fullmatch(r"(\d{5})?", self.postcode):
            errors["postcode"] = str(_("A French postcode has 5 digits, with its leading zero."))
        if errors:
            raise ValidationError(errors)

    def snapshot(self) -> dict[str, Any]:
        """Return the copy that a document keeps."""
        return {field.name: getattr(self, field.name) for field in LegalIdentity._meta.fields}


class Party(ReferencedFact, LegalIdentity):
    """A party is whoever pays or is paid, such as a customer, an operator or a supplier."""

    protected_fields = ("iban",)
    # An earlier version of an engagement may be the one in force.
    is_kept_for_history = True

    is_individual = models.BooleanField(
        _("private individual"), default=False, help_text=_("An invoice then needs no SIREN.")
    )
    einvoice_address = models.CharField(
        _("e-invoicing address"),
        max_length=125,
        blank=True,
        help_text=_("Only if it is more than the SIREN, as in SIREN_SIRET."),
    )

    by_post = models.BooleanField(
        _("served by post"),
        default=False,
        help_text=_("Its documents are printed. So are those of a party with no e-mail."),
    )

    class Meta:
        verbose_name = _("party")
        verbose_name_plural = _("parties")
        ordering = ["name", "reference"]

    def __str__(self) -> str:
        return self.name

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.DELETE

    def snapshot(self) -> dict[str, Any]:
        own = ("reference", "is_individual", "einvoice_address")
        return super().snapshot() | {name: getattr(self, name) for name in own}

    def clean(self) -> None:
        super().clean()
        pattern = rf"{re.escape(self.siren)}(_[\w-]+)?"
        if self.einvoice_address and not re.fullmatch(pattern, self.einvoice_address, re.ASCII):
            cause = _("This is the SIREN, then an underscore and letters or digits.")
            raise ValidationError({"einvoice_address": cause})


class Issuer(Fact, LegalIdentity):
    """The issuer is the network operator that uses this installation. There is only one."""

    edited_by = Role.MANAGER
    protected_fields = ("iban",)

    address = models.TextField(_("address"), validators=[validate_address])
    postcode = PostcodeField(_("postcode"), max_length=16)
    city = models.CharField(_("city"), max_length=80)
    country = models.CharField(_("country"), max_length=2, choices=choices.countries)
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
        help_text=_("In French. By default, in France, three times the legal rate."),
    )
    region = models.CharField(
        _("region for holidays"),
        max_length=10,
        blank=True,
        help_text=_("Such as QC or GE. In France, the postcode tells it."),
    )
    bic = IdentifierField(_("BIC"), max_length=11, blank=True, validators=[validate_bic])
    creditor_id = IdentifierField(
        _("SEPA creditor identifier"),
        max_length=35,
        blank=True,
        validators=[validate_creditor_id],
        help_text=_("For direct debits."),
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
    def calendar(self) -> Calendar:
        return Calendar(self.country, self.region or region_of(self.country, self.postcode))

    def clean(self) -> None:
        super().clean()
        if self.region and self.region not in (known := regions(self.country)):
            cause = _("“{value}” is not one of: {choices}.")
            raise ValidationError(
                {"region": cause.format(value=self.region, choices=", ".join(known) or "—")}
            )

    def snapshot(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("signatory", "legal_form", "late_penalty")}
        return super().snapshot() | own | {"logo": self.logo.name or ""}
