"""This module holds form fields that read numbers and dates as staff type them."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from quotepart.core.currency import Money
from quotepart.core.french import short_day
from quotepart.core.money import trim
from quotepart.core.tables.dates import read_date, read_month
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.instants import read_instant, write_instant
from quotepart.core.tables.numbers import read_number
from quotepart.core.text import reads_french

T = TypeVar("T")


class NumberInput(widgets.UnfoldAdminTextInputWidget):
    """This is a text box, because browsers' number boxes refuse "1 200,50"."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return (
            as_typed(value) if isinstance(value, Decimal | Money) else super().format_value(value)
        )


def as_typed(value: Decimal | Money, places: int = 0) -> str:
    """Write a number as the reader would type it, with their decimal mark and no grouping."""
    figure = value.figure if isinstance(value, Money) else trim(value, places)
    return f"{figure:f}".replace(".", _decimal_mark())


class DayInput(widgets.UnfoldAdminTextInputWidget):
    """This is a text box, because browsers' date boxes may put the month first."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"placeholder": _("dd/mm/yyyy"), **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return short_day(value) if isinstance(value, date) else super().format_value(value)


class DayField(forms.DateField):
    widget = DayInput

    def to_python(self, value: Any) -> date | None:
        return _parse(read_date, value)


class MonthInput(DayInput):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"placeholder": _("mm/yyyy"), **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return f"{value:%m/%Y}" if isinstance(value, date) else super().format_value(value)


class MonthField(forms.DateField):
    def to_python(self, value: Any) -> date | None:
        return _parse(read_month, value)


class InstantInput(DayInput):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"placeholder": _("dd/mm/yyyy hh:mm"), **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return (
            write_instant(value, get_current_timezone())
            if isinstance(value, datetime)
            else super().format_value(value)
        )


class InstantField(forms.Field):
    def to_python(self, value: Any) -> datetime | None:
        return _parse(read_instant, value, get_current_timezone())


class NumberField(forms.DecimalField):
    widget = NumberInput

    def to_python(self, value: Any) -> Any:
        return _parse(read_number, value, lambda mark: mark == _decimal_mark() or None)


class MoneyField(NumberField):
    """This field reads a number as `Money`, in a currency that the page already knows."""

    def __init__(self, *, currency: str, **options: Any) -> None:
        self.currency = currency
        super().__init__(**{"max_digits": 15, **options})

    def clean(self, value: Any) -> Money | None:
        amount = super().clean(value)
        return None if amount is None else Money(amount, self.currency)


class PlainForm(forms.BaseForm):
    """This mixin gives Unfold's look to a form that the admin did not build."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Select):
                choices = [
                    (code, label if code != "" else _("Select value"))
                    for code, label in field.widget.choices
                ]
                field.widget = widgets.UnfoldAdminSelectWidget(choices=choices)
            elif type(field.widget) in _UNFOLD_WIDGETS:
                field.widget = _UNFOLD_WIDGETS[type(field.widget)](attrs=field.widget.attrs)


_UNFOLD_WIDGETS: dict[type, Any] = {
    forms.TextInput: widgets.UnfoldAdminTextInputWidget,
    forms.EmailInput: widgets.UnfoldAdminEmailInputWidget,
    forms.PasswordInput: widgets.UnfoldAdminPasswordWidget,
    forms.NumberInput: widgets.UnfoldAdminIntegerFieldWidget,
    forms.Textarea: widgets.UnfoldAdminTextareaWidget,
    forms.CheckboxInput: widgets.UnfoldBooleanSwitchWidget,
}


def _parse(reader: Callable[..., T], value: Any, *arguments: Any) -> T | None:
    """Parse a typed value with a table's cell reader. Return None if it is empty."""
    if value is None or not str(value).strip():
        return None
    try:
        return reader(value, *arguments)
    except CellError as error:
        raise ValidationError(str(error)) from error


def _decimal_mark() -> str:
    return "," if reads_french() else "."
