"""Form fields that read numbers and dates as staff type them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from unfold import widgets

from quotepart.core.money import trim
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.numbers import read_number
from quotepart.core.text import reads_french


class NumberInput(widgets.UnfoldAdminTextInputWidget):
    """A text box: browsers' number boxes refuse "1 200,50"."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, Decimal):
            return f"{trim(value):f}".replace(".", _decimal_mark())
        return super().format_value(value)


class DayInput(widgets.UnfoldAdminTextInputWidget):
    input_type = "date"

    def format_value(self, value: Any) -> str | None:
        return str(value) if value else None


class NumberField(forms.DecimalField):
    widget = NumberInput

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or not str(value).strip():
            return None
        try:
            return read_number(value, lambda mark: mark == _decimal_mark() or None)
        except CellError as error:
            raise ValidationError(str(error)) from error


def _decimal_mark() -> str:
    return "," if reads_french() else "."
