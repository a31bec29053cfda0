"""This module cleans text, and writes text and numbers in the reader's language."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, TypeAlias, cast

from babel.numbers import format_currency
from django.conf import settings
from django.utils import translation
from django.utils.functional import Promise, lazy
from moneyed import Money

from quotepart.core import french
from quotepart.core.folding import fold
from quotepart.core.money import split_money, trim

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    Text: TypeAlias = StrOrPromise
else:
    Text = str | Promise

# Whole pages are cleaned, so the characters that French uses are passed over without a look-up.
_UNUSUAL = re.compile(r"[^\t\n\r -~\xa0-\xac\xae-\u017f\u2010-\u2027\u202f€]")
# Controls, formatting, lone surrogates, and line and paragraph separators.
_CONTROL_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}
# Persian and Indic scripts need these two to spell names, and they reorder nothing.
_JOINERS = "\u200c\u200d"
_ILLEGAL_IN_XML = "\ufffe\uffff"


def in_each_language(text: Text) -> dict[str, str]:
    """Return a lazy text in each language, so that it can be stored for any later reader."""
    versions = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            versions[code] = str(text)
    return versions


def in_french(text: Text) -> str:
    if isinstance(text, str):
        return text
    with translation.override("fr"):
        return str(text)


def translated(stored: str, shipped: Iterable[Text]) -> str:
    """Translate a stored French text if it is one of `shipped`, or else return it as it is."""
    return str(next((text for text in shipped if fold(in_french(text)) == fold(stored)), stored))


def in_readers_language(versions: Mapping[str, str]) -> str:
    """Return the reader's version of a text that `in_each_language` stored."""
    return versions.get("fr" if reads_french() else "en", "")


def reads_french() -> bool:
    return (translation.get_language() or settings.LANGUAGE_CODE).startswith("fr")


def number(value: Decimal | int) -> str:
    return french.number(value) if reads_french() else f"{trim(value):,f}"


def money(amount: Money | Decimal | int, currency: str = "") -> str:
    """Write `Money`, or a bare amount in that currency, in the reader's language."""
    amount, currency = split_money(amount, currency)
    if reads_french():
        return french.money(amount, currency)
    text = format_currency(trim(amount), currency, locale="en", decimal_quantization=False)
    return re.sub(r"(?<=[A-Z])(?=\d)", french.NBSP, text)


lazy_number = lazy(number, str)
lazy_money = lazy(money, str)


@dataclass(frozen=True)
class _LazyVersions(Promise):
    """This lazy text is quick to unpickle, where Django's `lazy` builds a class each time."""

    versions: Mapping[str, str]

    def __str__(self) -> str:
        return in_readers_language(self.versions)


def lazy_in_readers_language(versions: Mapping[str, str]) -> Text:
    return cast("Text", _LazyVersions(versions))


def drop_controls(text: str) -> str:
    """Remove control characters and invisible formatting, such as the marks that reverse text.

    Tabs and ordinary line ends stay. Rarer separators become spaces, so that words stay apart.
    """
    # An annex has millions of cells, and this check is much quicker than the search.
    return text if text.isprintable() else _UNUSUAL.sub(_replace_control, text)


def _replace_control(match: re.Match[str]) -> str:
    character = match[0]
    if character in _ILLEGAL_IN_XML:
        return ""
    if character in _JOINERS or unicodedata.category(character) not in _CONTROL_CATEGORIES:
        return character
    return " " if character.isspace() else ""


def tidy(text: str) -> str:
    """Return the text on one line, with single spaces and no control character."""
    return " ".join(unicodedata.normalize("NFC", drop_controls(text)).split())


def is_id(text: str) -> bool:
    """Tell whether the text is a number that either database can look up as a row's id."""
    return re.fullmatch(r"[0-9]{1,15}", text) is not None


def readers_figures(text: str) -> str:
    """Convert the numbers of a formula written in French to the reader's notation."""
    return text if reads_french() else text.translate({ord(","): ".", ord(french.THIN_NBSP): ","})


def choose_wording(wording: Mapping[str, str]) -> str:
    """Return, of a text that is given in both languages, the one that the reader uses."""
    return wording.get("fr" if reads_french() else "en", "")


choose_wording_lazily = lazy(choose_wording, str)
