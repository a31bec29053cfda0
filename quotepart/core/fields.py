"""This module holds model fields that validate themselves, for forms and imports alike."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext as _

from quotepart.core import choices, forms
from quotepart.core.money import LEDGER_PLACES, trim
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.numbers import read_number
from quotepart.core.text import number

FIRST_YEAR, LAST_YEAR = 1900, 2199


@lru_cache(maxsize=4096)  # a ledger repeats its prices and quantities
def _from_millionths(value: int | Decimal) -> Decimal:
    return Decimal(value).scaleb(-LEDGER_PLACES)


class MillionthsField(models.Field):
    """This field stores a `Decimal` as whole millionths, which SQLite adds exactly."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | Decimal | None, *_context: Any) -> Decimal | None:
        return None if value is None else _from_millionths(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        DecimalValidator(15, 3)(trim(value))

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.NumberField, **kwargs})

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        millionths = Decimal(value).scaleb(LEDGER_PLACES)
        if millionths != int(millionths):
            raise ValueError(f"{value} must be rounded to {LEDGER_PLACES} decimals first")
        return int(millionths)


class SignedNumberField(models.DecimalField):
    """This field holds a decimal of either sign. Declare at most the 15 digits SQLite keeps."""

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.NumberField, **kwargs})


class NumberField(SignedNumberField):
    """This field holds a number that is not negative."""

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if value is not None and value < 0:
            raise ValidationError(_("This cannot be negative."))


class AmountField(NumberField):
    """This field holds a sum of money, with three decimals because the dinar needs them."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 15, "decimal_places": 3, **kwargs})


class PriceField(NumberField):
    """This field holds a unit price, with six decimals."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 12, "decimal_places": LEDGER_PLACES, **kwargs})


class NumbersField(models.CharField):
    """This field stores a list of numbers as the text that staff type, such as 400/400/450."""

    def __init__(self, *args: Any, places: int = 0, most: int = 999_999, **kwargs: Any) -> None:
        self.places, self.most = places, most
        super().__init__(*args, **{"max_length": 200, **kwargs})

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").strip()
        return "/".join(f"{self._read_part(part):f}" for part in text.split("/")) if text else ""

    def _read_part(self, part: str) -> Decimal:
        try:
            value = read_number(part, lambda _mark: True if self.places else None)
        except CellError as error:
            raise ValidationError(str(error)) from error
        if not 0 <= value <= self.most or value != round(value, self.places):
            cause = _("“{value}” must be from 0 to {most}, with at most {places} decimals.")
            raise ValidationError(
                cause.format(value=part.strip(), most=number(self.most), places=self.places)
            )
        return trim(value)


def numbers(text: str) -> tuple[Decimal, ...]:
    """Return the numbers in the text of a `NumbersField`."""
    return tuple(map(Decimal, text.split("/"))) if text else ()


class DayField(models.DateField):
    """This field holds a date between `FIRST_YEAR` and `LAST_YEAR`."""

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if isinstance(value, date) and not FIRST_YEAR <= value.year <= LAST_YEAR:
            raise ValidationError(
                _("The year {year} is not between {first} and {last}.").format(
                    year=value.year, first=FIRST_YEAR, last=LAST_YEAR
                )
            )

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.DayField, **kwargs})


class MonthField(DayField):
    """This field stores a month as its first day."""

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(
            *args, **{**kwargs, "form_class": forms.MonthField, "widget": forms.MonthInput}
        )


class InstantField(models.DateTimeField):
    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        DayField(blank=True, null=True).validate(value, None)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(
            *args, **{**kwargs, "form_class": forms.InstantField, "widget": forms.InstantInput}
        )


class YearField(models.PositiveSmallIntegerField):
    default_validators = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]


class CurrencyField(models.CharField):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 3, "choices": choices.currencies, **kwargs})


def validate_positive(value: Decimal | int) -> None:
    if value <= 0:
        raise ValidationError(_("This must be more than zero."))
