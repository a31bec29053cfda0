"""This module writes numbers, dates and punctuation in French, for documents and explanations."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache

from babel.dates import get_month_names
from babel.numbers import get_currency_symbol
from moneyed import Money

from quotepart.core.money import currency_places, split_money, trim

NBSP = "\N{NO-BREAK SPACE}"
THIN_NBSP = "\N{NARROW NO-BREAK SPACE}"

_MARKS = str.maketrans({",": THIN_NBSP, ".": ",", "-": "\N{MINUS SIGN}"})
_MONTHS = dict(get_month_names("wide", locale="fr"))


# A recomputation writes the same few prices in thousands of explanations.
@lru_cache(maxsize=4096)
def number(value: Decimal | int, places: int = 0) -> str:
    """Write a number with every significant decimal, and with at least `places` decimals."""
    return f"{trim(value, places):,f}".translate(_MARKS)


def quantity(value: Decimal | int, unit: str) -> str:
    return f"{number(value)}{NBSP}{unit}"


def money(amount: Money | Decimal | int, currency: str = "") -> str:
    """Write `Money`, or a bare amount in that currency."""
    amount, currency = split_money(amount, currency)
    return f"{number(amount, currency_places(currency))}{NBSP}{_get_symbol(currency)}"


def euros(amount: Decimal | int) -> str:
    return money(amount, "EUR")


def day(value: date) -> str:
    ordinal = "1er" if value.day == 1 else value.day
    return f"{ordinal}{NBSP}{_MONTHS[value.month]}{NBSP}{value.year}"


def month(value: date) -> str:
    return f"{_MONTHS[value.month]} {value.year}"


def count(value: int, noun: str) -> str:
    """Write a number and its noun, which takes an "s" from two upwards."""
    return quantity(value, noun if value < 2 or noun.endswith("s") else f"{noun}s")


def short_day(value: date) -> str:
    return f"{value:%d/%m/%Y}"


def enumeration(items: Sequence[str]) -> str:
    """Join the items as in "a, b et c"."""
    return " et ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def fill(template: str, /, **values: object) -> str:
    """Apply French typography to the template, then insert the values, which stay unaltered."""
    return _typeset(template).format(**values)


@cache
def _typeset(template: str) -> str:
    text = template.replace("'", "’").replace("§ ", f"§{NBSP}").replace("« ", f"«{NBSP}")
    text = re.sub(r" ([:»%])", rf"{NBSP}\1", text)
    return re.sub(r" ([;?!])", rf"{THIN_NBSP}\1", text)


@cache
def _get_symbol(currency: str) -> str:
    return get_currency_symbol(currency, locale="fr")


def round_money(amount: Money) -> str:
    """Write a sum without its decimals if it is whole, as a legal text does: 40 €."""
    is_whole = amount.amount == int(amount.amount)
    return (
        quantity(int(amount.amount), _get_symbol(amount.currency.code))
        if is_whole
        else money(amount)
    )
