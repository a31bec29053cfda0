"""This module holds the field for ranges of hours, and the validator for the 1st of a month."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from quotepart.contracts.hta.rules.calendar import parse_hours


class HoursField(models.CharField):
    """This field stores hours as the text that staff type: 09:00-11:00/18:00-20:00."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 100, **kwargs})

    def to_python(self, value: Any) -> str | None:
        # In a dated change, None leaves the hours as they are.
        if not (text := super().to_python(value)):
            return text
        try:
            hours = parse_hours(text)
        except ValueError as error:
            raise ValidationError(_("Write hours like this: 09:00-11:00/18:00-20:00.")) from error
        return "/".join("-".join(f"{at // 60:02}:{at % 60:02}" for at in span) for span in hours)


def validate_first_of_month(day: Any) -> None:
    if day.day != 1:
        raise ValidationError(_("This must be the 1st of a month."))
