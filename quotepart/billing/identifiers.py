"""This module holds the fields and validators of legal and bank identifiers, and of postcodes."""

import re
from importlib import import_module
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from stdnum import bic, iban, vatin
from stdnum.eu import at_02
from stdnum.eu.vat import MEMBER_STATES
from stdnum.fr import siren, siret

# Elsewhere a tax number has no country prefix, and is kept as given.
_PREFIXED_COUNTRIES = {code.upper() for code in MEMBER_STATES} | {"CH", "EL", "GB", "MC", "NO"}


class IdentifierField(models.CharField):
    """This field stores an identifier in capitals, without spaces, dots or hyphens."""

    def to_python(self, value: Any) -> str:
        return re.sub(r"[\s.\-]", "", super().to_python(value) or "").upper()

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        # The limit applies once the spaces are gone.
        return super().formfield(*args, **{**kwargs, "max_length": None})


class PostcodeField(models.CharField):
    def to_python(self, value: Any) -> str:
        # A spreadsheet may show 79000 as a number, with a thousands space.
        return re.sub(r"^(\d\d) (\d{3})$", r"\1\2", super().to_python(value) or "")


def validate_siren(value: str) -> None:
    if not re.fullmatch(r"\d{9}", value, re.ASCII):
        raise ValidationError(_("A SIREN has 9 digits. Of a SIRET, give the first 9."))
    if not siren.is_valid(value):
        raise ValidationError(_("This SIREN's check digit is wrong. Look for a typing mistake."))


def validate_siret(value: str) -> None:
    if not re.fullmatch(r"\d{14}", value, re.ASCII) or not siret.is_valid(value):
        raise ValidationError(_("A SIRET has 14 digits, of which the last checks the others."))


def validate_gst_number(value: str) -> None:
    if not re.fullmatch(r"\d{9}RT\d{4}", value, re.ASCII):
        raise ValidationError(_("A GST number has 9 digits, then RT and 4 digits."))


def validate_qst_number(value: str) -> None:
    if not re.fullmatch(r"\d{10}TQ\d{4}", value, re.ASCII):
        raise ValidationError(_("A QST number has 10 digits, then TQ and 4 digits."))


def validate_phone(value: str) -> None:
    if not re.fullmatch(r"[+(]*\d[\w .()/+-]{5,}", value):
        raise ValidationError(_("This is not a telephone number."))


def passes_check(number: str, check: str) -> bool:
    """Tell whether the python-stdnum module of that name accepts a number."""
    return import_module(f"stdnum.{check}").is_valid(number)


def validate_iban(value: str) -> None:
    if not iban.is_valid(value, check_country=False) and not _is_unregistered_iban(value):
        raise ValidationError(_("This IBAN's length or check digits are wrong."))


def validate_bic(value: str) -> None:
    if not bic.is_valid(value):
        raise ValidationError(_("A BIC has 8 or 11 letters and digits."))


def validate_creditor_id(value: str) -> None:
    if not at_02.is_valid(value):
        raise ValidationError(_("This identifier's check digits are wrong."))


def find_vat_number_error(number: str, country: str, siren_number: str) -> str | None:
    is_prefixed = number[:2] in _PREFIXED_COUNTRIES
    if not number or (country and country not in _PREFIXED_COUNTRIES and not is_prefixed):
        return None
    if not (is_prefixed and vatin.is_valid(number)):
        return _("This VAT number is not valid. It starts with its country's code, as FR does.")
    if number.startswith("FR") and siren_number and not number.endswith(siren_number):
        return _("This VAT number belongs to another SIREN.")
    return None


def _is_unregistered_iban(value: str) -> bool:
    """Tell whether this is a valid IBAN of a country that the official registry does not list.

    Most CFA-franc countries issue such IBANs.
    """
    has_form = re.fullmatch(
        r"(BF|BJ|CF|CG|CI|CM|GA|GQ|GW|KM|MA|MG|ML|NE|SN|TD|TG)\w{25,26}", value, re.ASCII
    )
    return bool(has_form) and value[2:4] == iban.calc_check_digits(value)
