"""Lists and hours, kept as the text that staff type: 400/400/450, 09:00-11:00."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from quotepart.contracts.hta.rules.calendar import parse_hours
from quotepart.core.fields import precision_error
from quotepart.core.money import trim
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.numbers import read_number


class NumbersField(models.CharField):
    def __init__(self, *args: Any, places: int = 0, **kwargs: Any) -> None:
        self.places = places
        super().__init__(*args, **{"max_length": 200, **kwargs})

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").strip()
        return "/".join(f"{self._read(part):f}" for part in text.split("/")) if text else ""

    def _read(self, part: str) -> Decimal:
        try:
            number = read_number(part, lambda _mark: True if self.places else None)
        except CellError as error:
            raise ValidationError(str(error)) from error
        if not 0 <= number < 1_000_000 or number != round(number, self.places):
            cause = _("“{value}” must be from 0 to 999,999, with at most {places} decimals.")
            raise ValidationError(cause.format(value=part.strip(), places=self.places))
        return trim(number)


class HoursField(models.CharField):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 100, **kwargs})

    def to_python(self, value: Any) -> str:
        if not (text := super().to_python(value)):
            return ""
        try:
            hours = parse_hours(text)
        except ValueError as error:
            raise ValidationError(_("Write hours like this: 09:00-11:00/18:00-20:00.")) from error
        return "/".join("-".join(f"{at // 60:02}:{at % 60:02}" for at in span) for span in hours)


def numbers(text: str) -> tuple[Decimal, ...]:
    return tuple(map(Decimal, text.split("/"))) if text else ()


def validate_first_of_month(day: Any) -> None:
    if day.day != 1:
        raise ValidationError(_("This must be the 1st of a month."))


def check_cents(fact: models.Model, *names: str) -> None:
    errors = {
        name: cause for name in names if (cause := precision_error(getattr(fact, name), "EUR"))
    }
    if errors:
        raise ValidationError(errors)
