"""This module formats a fact's values as staff read them on pages."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext as _

from quotepart.core.currency import Money
from quotepart.core.db.money_fields import GivesMoney
from quotepart.core.fields import (
    AmountField,
    MillionthsField,
    MonthField,
    NumbersField,
    YearField,
    numbers,
)
from quotepart.core.tables.instants import write_instant
from quotepart.core.text import Text, money, number


@dataclass(frozen=True)
class Link:
    """A link is a label and a URL that a template can use in place of a model instance."""

    label: Text
    url: str

    def __str__(self) -> str:
        return str(self.label)

    def get_absolute_url(self) -> str:
        return self.url


def restate_label(label: Text, currency: str) -> str:
    """Return a label whose unit is in euros with that currency's unit, or with none if unknown.

    Such labels keep their euros on the model, because files use them as headings.
    """
    text = str(label)
    if currency == "EUR" or "€" not in text:
        return text
    if not currency:
        return re.sub(r"\s\([^(]*€[^)]*\)", "", text)
    hundredths = _("hundredths of {currency}").format(currency=currency)
    return text.replace("c€", hundredths).replace("€", currency)


def display_label(instance: models.Model, field: models.Field) -> str:
    """Return the field's label in the reader's language, and in the row's currency."""
    if isinstance(field, GivesMoney):
        return restate_label(field.verbose_name, field.get_currency(instance))
    return restate_label(field.verbose_name, getattr(instance, "currency", "EUR"))


def display_value(instance: models.Model, field: models.Field) -> str:
    """Return the field's value as text in the reader's language."""
    try:
        value = getattr(instance, field.name)
    except ObjectDoesNotExist:  # an earlier version may refer to a row since deleted
        return _("(deleted)")
    if value is None or value == "":
        return ""
    if field.choices:
        # Django's own method would translate every choice, for each cell.
        return str(dict(field.flatchoices).get(value, value))
    get_display = getattr(instance, f"get_{field.name}_display", None)
    return get_display() if get_display else _format_value(value, instance, field)


def _format_value(value: Any, instance: models.Model, field: models.Field) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(field, NumbersField):
        return " / ".join(map(number, numbers(value)))
    if isinstance(value, Money):
        return money(value)
    if isinstance(value, Decimal):
        is_money = isinstance(field, AmountField | MillionthsField)
        currency = getattr(instance, "currency", "") if is_money else ""
        return money(value, currency) if currency else number(value)
    if isinstance(value, datetime):
        return write_instant(value, get_current_timezone())
    if isinstance(field, MonthField):
        return f"{value:%m/%Y}"
    if isinstance(value, date):
        return date_format(value, "SHORT_DATE_FORMAT")
    return str(value)


def badge(text: Text, tone: str) -> str:
    return format_html('<span class="qp-badge qp-{}">{}</span>', tone, text)


def is_figure(field: Any) -> bool:
    """Tell whether the field holds a quantity or an amount, as opposed to a code or a year."""
    kinds = models.DecimalField | models.IntegerField | MillionthsField
    return isinstance(field, kinds) and not (field.choices or isinstance(field, YearField))
