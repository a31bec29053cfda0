"""This module holds the filters of documents, which are in French whoever reads them."""

import re
from collections.abc import Mapping
from decimal import Decimal

from django import template

from quotepart.core import french
from quotepart.core.currency import Money
from quotepart.core.territories import find_territory_of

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
def locality(identity: Mapping[str, str], in_capitals: bool = False) -> str:
    """Return the last line of an address, in its territory's form."""
    city = identity.get("city", "")
    parts = {
        "postcode": identity.get("postcode", "").upper(),
        "city": city.upper() if in_capitals else city,
    }
    return find_territory_of(identity).locality.format(**parts).strip()


@register.filter
def without_cedex(city: str) -> str:
    return re.sub(r"\s+cedex\b.*", "", city, flags=re.IGNORECASE)
