"""This module checks a zipped workbook before the calamine library reads it.

Calamine allocates the whole rectangle of a sheet, which one stray cell can make larger than
memory. It also reads a failed formula as an empty cell, which would erase a stored value.
"""

import re
import zipfile
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from django.utils.translation import gettext as _

from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError

_CELL_NAME = re.compile(r"([A-Z]+)(\d+)")


def check_zipped_workbook(path: Path) -> None:
    """Refuse a workbook that is damaged, is too large, or holds a failed formula."""
    with zipfile.ZipFile(path) as archive:
        # zipfile stops at the declared size, and its checksum then fails on a false one.
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked_size(unpacked, limits.MAX_WORKBOOK_BYTES)
        if archive.testzip():
            raise zipfile.BadZipFile
        for name in archive.namelist():
            if name == "content.xml":
                _parse(archive, name, _OdsChecker())
            elif name.startswith("xl/") and name.endswith(".xml") and "sheet" in name:
                _parse(archive, name, _XlsxChecker())


def _parse(archive: zipfile.ZipFile, name: str, survey: "_XlsxChecker | _OdsChecker") -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: survey.start(
        tag.rpartition(":")[2], attributes
    )
    parser.EndElementHandler = lambda tag: survey.end(tag.rpartition(":")[2])
    with archive.open(name) as member:
        parser.ParseFile(member)


def _refuse_formula(cell: str) -> NoReturn:
    raise FileError(
        _(
            "Cell {cell} holds an error, or a formula that was never calculated. "
            "Fix it in the spreadsheet and save again."
        ).format(cell=cell)
    )


class _XlsxChecker:
    def __init__(self) -> None:
        self.height = self.width = 0
        self.cell = ""
        self.awaits_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell = attributes.get("r", "")
            if attributes.get("t") == "e":
                _refuse_formula(self.cell)
        elif tag == "f" and self.cell:
            self.awaits_value = True
        elif tag in ("v", "is"):
            self.awaits_value = False
            self._check_size()

    def end(self, tag: str) -> None:
        if tag == "c":
            if self.awaits_value:
                _refuse_formula(self.cell)
            self.cell = ""

    def _check_size(self) -> None:
        if name := _CELL_NAME.fullmatch(self.cell.upper()):
            column = 0
            for letter in name[1]:
                column = column * 26 + ord(letter) - ord("A") + 1
            self.width = max(self.width, column)
            self.height = max(self.height, int(name[2]))
            limits.check_cells(self.width * self.height)


class _OdsChecker:
    def __init__(self) -> None:
        self.row = self.column = self.width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self.row = self.width = 0
        elif tag == "table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("calcext:value-type") == "error":
                _refuse_formula(f"R{self.row}C{self.column}")
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                limits.check_cells(self.width * self.row)

    def end(self, tag: str) -> None:
        if tag == "table-row":
            self.column = 0
