"""This module recognises a column in a header and reads its cells."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.text import capfirst
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext as _

from quotepart.core.fields import (
    AmountField,
    CurrencyField,
    MillionthsField,
    MonthField,
    PriceField,
)
from quotepart.core.folding import fold
from quotepart.core.tables.dates import read_date, read_month
from quotepart.core.tables.errors import CellError
from quotepart.core.tables.instants import read_instant
from quotepart.core.tables.numbers import IsDecimalMark, currencies_shown, read_number
from quotepart.core.tables.table import Cell
from quotepart.core.text import drop_controls, in_each_language

_BOOLEANS = {
    **dict.fromkeys(("yes", "y", "true", "oui", "o", "vrai", "x", "1"), True),
    **dict.fromkeys(("no", "n", "false", "non", "faux", "0"), False),
}
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd\ufffe\uffff]")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
# This matches what a spreadsheet makes of a long code, or of a failed formula.
_MANGLED = re.compile(
    r"\d(?:[.,]\d+)?[Ee]\+\d\d|\d{1,3}(?:[\s.,]\d{3}){4,}|\d{12,}[.,]0+"
    r"|#(?:N/A|REF!|VALUE!|VALEUR!|DIV/0!|NAME\?|NOM\?)"
)
_BRACKETS = re.compile(r"\(.*?\)")
_MAX_CHOICES_LISTED = 12
_TIME_READERS: tuple[tuple[type, Callable[[Cell], Any]], ...] = (
    (models.DateTimeField, lambda cell: read_instant(cell, get_current_timezone())),
    (MonthField, read_month),
    (models.DateField, read_date),
)


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """Return the text without case, accents, punctuation or spaces, for comparing headings."""
    return fold(text).replace(" ", "")


def as_text(cell: Cell) -> str:
    """Return a cell as trimmed, normalised text."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    # Keep damaged characters, so that the cell is refused and not read as another value.
    if not text.isascii() and not _CONTROL.search(text):
        text = unicodedata.normalize("NFC", drop_controls(text))
    text = text.strip()
    # Exports write ="0123" to keep a spreadsheet from dropping the zero.
    return quoted[1] if text.startswith("=") and (quoted := _EXCEL_TEXT.fullmatch(text)) else text


@dataclass(frozen=True)
class Column:
    """A column reads and checks the cells of one model field."""

    field: models.Field

    @classmethod
    def for_field(cls, model: type[models.Model], name: str) -> Self:
        return cls(next(field for field in model._meta.concrete_fields if field.name == name))

    @property
    def name(self) -> str:
        return self.field.name

    @property
    def label(self) -> str:
        return capfirst(str(self.field.verbose_name))

    @property
    def is_required(self) -> bool:
        return not self.field.blank and not self.field.has_default()

    def find_default(self) -> Any:
        """Return the field's default. For a link, that is the row itself and not its id."""
        default = self.field.get_default()
        model: Any = self.field.related_model
        return model._default_manager.get(pk=default) if model and default else default

    @property
    def is_number(self) -> bool:
        return isinstance(self.field, models.DecimalField | models.IntegerField | MillionthsField)

    @property
    def takes_thousandths(self) -> bool:
        """This is true if 1.234 is a normal decimal here, and does not suggest a thousands mark."""
        places = getattr(self.field, "decimal_places", 0)
        return places >= 3 and not isinstance(self.field, AmountField)

    @property
    def is_money(self) -> bool:
        return isinstance(self.field, AmountField | PriceField | MillionthsField)

    @cached_property
    def _unit(self) -> str:
        bracket = _BRACKETS.search(str(self.field.verbose_name))
        return bracket[0][1:-1] if bracket else ""

    @cached_property
    def headings(self) -> set[str]:
        return {heading_key(text) for text in (self.name, *self._labels)}

    @cached_property
    def _labels(self) -> list[str]:
        """These are the field's labels in each language, with and without the unit in brackets."""
        labels = list(in_each_language(self.field.verbose_name).values())
        return labels + [_BRACKETS.sub("", label) for label in labels]

    @cached_property
    def _choices(self) -> dict[str, Any]:
        choices = {}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                for code, label in self.field.flatchoices:
                    choices[heading_key(str(label))] = code
                    choices.setdefault(heading_key(_BRACKETS.sub("", str(label))), code)
        return choices | {heading_key(str(code)): code for code, _label in self.field.flatchoices}

    def read(self, cell: Cell, is_decimal_mark: IsDecimalMark) -> Any:
        """Return the cell's value, checked by the field, or a foreign key's reference."""
        text = as_text(cell)
        if not text:
            if self.is_required:
                raise CellError(_("A value is required."))
            default = self.find_default()
            return default.reference if self.field.is_relation and default else default
        if _CONTROL.search(text):
            raise CellError(_("The text holds a control character or a damaged one."))
        if (
            self.field.is_relation or isinstance(self.field, models.CharField)
        ) and _MANGLED.fullmatch(text):
            cause = _("“{value}” looks altered by a spreadsheet. Format its column as text.")
            raise CellError(cause.format(value=text))
        if self.field.is_relation:
            return " ".join(text.split())
        value = self._convert(text if isinstance(cell, str) else cell, text, is_decimal_mark)
        return self.field.clean(value, None)

    def _convert(self, cell: Cell, text: str, is_decimal_mark: IsDecimalMark) -> Any:
        if self.field.choices:
            return self._read_choice(text)
        if isinstance(self.field, models.BooleanField):
            if fold(text) not in _BOOLEANS:
                raise CellError(_("“{value}” is neither yes nor no.").format(value=text))
            return _BOOLEANS[fold(text)]
        for field_type, read in _TIME_READERS:
            if isinstance(self.field, field_type):
                return read(cell)
        if self.is_number:
            return self._read_number(cell, text, is_decimal_mark)
        if not isinstance(cell, str | int | float):
            raise CellError(
                _("The spreadsheet turned this into a date ({value}). Format it as text.").format(
                    value=text
                )
            )
        lines = [" ".join(line.split()) for line in text.splitlines()]
        return ("\n" if isinstance(self.field, models.TextField) else " ").join(lines)

    def _read_number(self, cell: Cell, text: str, is_decimal_mark: IsDecimalMark) -> Any:
        if isinstance(cell, str):
            cell = cell.removesuffix(self._unit)
            if currencies_shown(cell) and not self.is_money:
                raise CellError(
                    _("“{value}” is a sum of money, unlike this column.").format(value=text)
                )
        value = read_number(cell, is_decimal_mark)
        if self.name.endswith("percent"):
            # A cell that shows 20 % holds 0.2, and its format is not known here.
            if not isinstance(cell, str) and 0 < value <= 1:
                raise CellError(
                    _(
                        "{value} is ambiguous: it may be a cell shown as a percentage. "
                        "Write 20 for 20 %, or format the cell as text."
                    ).format(value=text)
                )
        elif "%" in text:
            raise CellError(_("“{value}” is a percentage, unlike this column.").format(value=text))
        if isinstance(self.field, models.IntegerField) and value != int(value):
            raise CellError(_("“{value}” is not a whole number.").format(value=text))
        return value

    def _read_choice(self, text: str) -> Any:
        if isinstance(self.field, CurrencyField) and (codes := currencies_shown(text)):
            if len(codes) == 1:
                return codes[0]
            if heading_key(text) not in self._choices:
                raise CellError(
                    _("“{value}” is not one of: {choices}.").format(
                        value=text, choices=", ".join(codes)
                    )
                )
        if heading_key(text) in self._choices:
            return self._choices[heading_key(text)]
        known = [str(code) for code, _label in self.field.flatchoices]
        if len(known) > _MAX_CHOICES_LISTED:
            known = [*known[: _MAX_CHOICES_LISTED // 2], "…"]
        raise CellError(
            _("“{value}” is not one of: {choices}.").format(value=text, choices=", ".join(known))
        )


class OptionalColumn(Column):
    """In this column an empty cell gives None, and not the field's default."""

    @property
    def is_required(self) -> bool:
        return False

    def read(self, cell: Cell, is_decimal_mark: IsDecimalMark) -> Any:
        return super().read(cell, is_decimal_mark) if as_text(cell) else None
