"""This module lists countries and currencies, named in the reader's language."""

from functools import cache

from babel import Locale
from babel.core import get_global
from babel.numbers import list_currencies
from django.utils.text import capfirst

from quotepart.core.folding import fold
from quotepart.core.territories import TERRITORIES
from quotepart.core.text import reads_french

Choices = list[tuple[str, str]]

_USUAL_COUNTRIES = tuple(dict.fromkeys(each.country for each in TERRITORIES.values()))
_USUAL_CURRENCIES = tuple(dict.fromkeys(each.currency for each in TERRITORIES.values()))
_NOT_COUNTRIES = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}


def countries() -> Choices:
    return _list_countries_in("fr" if reads_french() else "en")


def currencies() -> Choices:
    return _list_currencies_in("fr" if reads_french() else "en")


@cache
def list_current_currencies() -> frozenset[str]:
    """Return the codes that some country still uses. Forms offer only those."""
    by_country = get_global("territory_currencies").values()
    return frozenset(
        code
        for used in by_country
        for code, _start, end, is_tender in used
        if is_tender and not end
    )


@cache
def _list_countries_in(language: str) -> Choices:
    names = {
        code: name
        for code, name in Locale(language).territories.items()
        if code.isalpha() and code not in _NOT_COUNTRIES
    }
    return _sort_usual_first(names, _USUAL_COUNTRIES)


@cache
def _list_currencies_in(language: str) -> Choices:
    known = Locale(language).currencies
    names = {code: f"{capfirst(known.get(code, code))} ({code})" for code in list_currencies()}
    return _sort_usual_first(names, _USUAL_CURRENCIES)


def _sort_usual_first(names: dict[str, str], usual: tuple[str, ...]) -> Choices:
    others = sorted(names.keys() - set(usual), key=lambda code: fold(names[code]))
    return [(code, names[code]) for code in (*usual, *others)]
