"""This module holds the filters of documents, which are in French whoever reads them."""

import re
from decimal import Decimal

from django import template

from quotepart.core import french
from quotepart.core.currency import Money

register = template.Library()

register.filter("money", french.money)
register.filter("number", french.number)
register.filter("day", french.day)
register.filter("month", french.month)
register.filter("short_day", french.short_day)
register.filter("enumerate", french.enumeration)


@register.filter
def times(amount: Decimal | Money, factor: int) -> Decimal | Money:
    return amount * factor


@register.filter
def without_cedex(city: str) -> str:
    return re.sub(r"\s+cedex\b.*", "", city, flags=re.IGNORECASE)
