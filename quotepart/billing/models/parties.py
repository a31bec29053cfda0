"""This module holds the parties that are billed or paid, and what they share with the issuer."""

import re
from collections.abc import Iterator
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.identifiers import (
    IdentifierField,
    PostcodeField,
    find_vat_number_error,
    passes_check,
    validate_iban,
    validate_phone,
    validate_siren,
    validate_siret,
)
from quotepart.core import choices
from quotepart.core.models import Operation, ReferencedFact
from quotepart.core.territories import Territory, find_territory
from quotepart.core.text import Text, choose_wording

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
    siret = IdentifierField(_("SIRET"), max_length=20, blank=True, validators=[validate_siret])
    vat_number = IdentifierField(_("VAT number"), max_length=20, blank=True)
    registration_number = models.CharField(_("registration number"), max_length=40, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=40, blank=True, validators=[validate_phone])
    iban = IdentifierField(_("IBAN"), max_length=34, blank=True, validators=[validate_iban])

    class Meta:
        abstract = True

    @property
    def territory(self) -> Territory:
        return find_territory(self.country, self.postcode)

    def clean(self) -> None:
        if errors := dict(self._find_errors()):
            raise ValidationError(errors)

    def _find_errors(self) -> Iterator[tuple[str, Text]]:
        territory = self.territory
        if cause := find_vat_number_error(self.vat_number, territory.country, self.siren):
            yield "vat_number", cause
        if self.siret and self.siren and not self.siret.startswith(self.siren):
            yield "siret", _("This SIRET belongs to another SIREN.")
        pattern = territory.postcode_pattern
        if pattern and self.postcode and not re.fullmatch(pattern, self.postcode):
            yield "postcode", choose_wording(territory.postcode_hint)
        for name, identifier in territory.identifiers.items():
            number = getattr(self, name, "")
            if identifier.check and number and not passes_check(number, identifier.check):
                yield name, _("This number's length or check digits are wrong.")

    def snapshot(self) -> dict[str, Any]:
        """Return the copy that a document keeps."""
        return {field.name: getattr(self, field.name) for field in LegalIdentity._meta.fields}


class Party(ReferencedFact, LegalIdentity):
    """A party is whoever pays or is paid, such as a customer, an operator or a supplier."""

    protected_fields = ("iban",)
    # An earlier version of an engagement may be the one in force.
    is_kept_for_history = True

    is_individual = models.BooleanField(
        _("private individual"),
        default=False,
        help_text=_("An invoice then needs no business number."),
    )
    einvoice_address = models.CharField(
        _("e-invoicing address"),
        max_length=125,
        blank=True,
        help_text=_("Only if it is more than the SIREN, as in SIREN_SIRET."),
    )

    is_public = models.BooleanField(
        _("public buyer"),
        default=False,
        help_text=_("The law then sets its days to pay and its late interest."),
    )
    service_code = models.CharField(
        _("service code"), max_length=100, blank=True, help_text=_("If the buyer asks for one.")
    )
    order_number = models.CharField(
        _("order number"), max_length=50, blank=True, help_text=_("It is printed on its invoices.")
    )
    by_post = models.BooleanField(
        _("served by post"),
        default=False,
        help_text=_("Its documents are printed. So are those of a party with no e-mail."),
    )

    # A duplicate keeps its issued documents. All else has passed to this party.
    merged_into = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="duplicates",
        verbose_name=_("merged into"),
    )

    class Meta:
        verbose_name = _("party")
        verbose_name_plural = _("parties")
        ordering = ["name", "reference"]

    def __str__(self) -> str:
        return self.name

    @property
    def survivor(self) -> "Party":
        return self.merged_into or self

    def with_duplicates(self) -> models.QuerySet["Party"]:
        """Return this party, and those that were merged into it."""
        return Party.objects.filter(models.Q(pk=self.pk) | models.Q(merged_into=self.pk)).order_by()

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.DELETE

    def snapshot(self) -> dict[str, Any]:
        own = (
            "reference",
            "is_individual",
            "einvoice_address",
            "is_public",
            "service_code",
            "order_number",
        )
        return super().snapshot() | {name: getattr(self, name) for name in own}

    def clean(self) -> None:
        super().clean()
        if self.is_public and self.is_individual:
            raise ValidationError({"is_public": _("A private individual is not a public buyer.")})
        pattern = rf"{re.escape(self.siren)}(_[\w-]+)?"
        if self.einvoice_address and not re.fullmatch(pattern, self.einvoice_address, re.ASCII):
            cause = _("This is the SIREN, then an underscore and letters or digits.")
            raise ValidationError({"einvoice_address": cause})
