"""This module reads CSV files as streams."""

import codecs
import csv
import io
from collections.abc import Iterator
from functools import partial
from typing import IO

from django.utils.translation import gettext as _

from quotepart.core.tables import limits
from quotepart.core.tables.encodings import CODE_PAGES, Opener, chunks, detect_encoding
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Row, Table

SEPARATORS = ",;\t|"


def read_text(opener: Opener) -> list[Table]:
    """Return one table for each separator that the file might use."""
    encoding = detect_encoding(opener)
    length = _count_lines(opener, encoding)
    return [
        Table(
            rows=partial(_read_rows, opener, encoding, separator),
            length=length,
            separator=separator,
            guessed_encoding=CODE_PAGES.get(encoding, ""),
        )
        for separator in SEPARATORS
    ]


def _count_lines(opener: Opener, encoding: str) -> int:
    """Count lines by decoding the whole file, so that a damaged or huge one is refused early."""
    lines = 0
    try:
        for text in codecs.iterdecode(chunks(opener), encoding):
            lines += max(text.count("\n"), text.count("\r"))
            limits.check_rows(lines)
    except UnicodeError as error:
        raise FileError(_("The file's encoding cannot be told. Save it again as UTF-8.")) from error
    return lines + 1


def _read_rows(opener: Opener, encoding: str, separator: str) -> Iterator[Row]:
    with io.TextIOWrapper(opener(), encoding, newline="") as text:
        reader = csv.reader(
            _read_lines(text), delimiter=separator, skipinitialspace=True, strict=True
        )
        number = 1
        try:
            for cells in reader:
                yield Row(number, cells)
                number = reader.line_num + 1
        except csv.Error as error:
            raise FileError(
                _("Row {row} has a quotation mark that is misplaced or never closed.").format(
                    row=number
                )
            ) from error


def _read_lines(text: IO[str]) -> Iterator[str]:
    while line := text.readline(limits.MAX_LINE_LENGTH + 1):
        if len(line) > limits.MAX_LINE_LENGTH:
            raise FileError(
                _("A row is longer than the limit of {limit} characters.").format(
                    limit=limits.MAX_LINE_LENGTH
                )
            )
        # Joined exports keep their byte-order marks, and DOS ends a file with Ctrl-Z.
        yield line.lstrip("\ufeff\x1a")
