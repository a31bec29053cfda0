"""Model fields that carry their own validation, so that forms and imports share it."""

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
    """A `Decimal` kept as a whole number of millionths, which SQLite adds exactly."""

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
    """SQLite keeps 15 digits: never declare more."""

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.NumberField, **kwargs})


class NumberField(SignedNumberField):
    """A number that is not negative."""

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if value is not None and value < 0:
            raise ValidationError(_("This cannot be negative."))


class AmountField(NumberField):
    """A sum of money. Three decimals, for the dinar."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 15, "decimal_places": 3, **kwargs})


class PriceField(NumberField):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 12, "decimal_places": LEDGER_PLACES, **kwargs})


class NumbersField(models.CharField):
    """A list, kept as the text that staff type: 400/400/450."""

    def __init__(self, *args: Any, places: int = 0, most: int = 999_999, **kwargs: Any) -> None:
        self.places, self.most = places, most
        super().__init__(*args, **{"max_length": 200, **kwargs})

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").strip()
        return "/".join(f"{self._read(part):f}" for part in text.split("/")) if text else ""

    def _read(self, part: str) -> Decimal:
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
    return tuple(map(Decimal, text.split("/"))) if text else ()


class DayField(models.DateField):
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
    """A month, kept as its 1st."""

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
