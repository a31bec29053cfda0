"""List columns that several admins need."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.utils.html import format_html

from quotepart.core.display import display_value
from quotepart.core.text import Text, money


def value_column(model: type[Model], name: str) -> Callable[[Any], str]:
    """A number without trailing zeros, or a short date."""
    field: Any = model._meta.get_field(name)

    def column(obj: Any) -> str:
        return display_value(obj, field) or "-"

    column.__name__ = name
    return admin.display(column, description=field.verbose_name, ordering=name)


def money_column(name: str, label: Text) -> Callable[[Any], str]:
    def column(obj: Any) -> str:
        return format_html(
            '<span class="qp-sum">{}</span>', money(getattr(obj, name), obj.currency)
        )

    column.__name__ = name
    return admin.display(column, description=label, ordering=name)


def badge(text: Text, tone: str) -> str:
    return format_html('<span class="qp-badge qp-{}">{}</span>', tone, text)
