"""This module reads XLSX, XLS and ODS files."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.survey import check_zipped_workbook
from quotepart.core.tables.table import Cell, Row, Table

_DAMAGED_FILE_ERRORS = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
)


def read_workbook(path: Path) -> list[Table]:
    """Return one table for each visible worksheet."""
    limits.check_size(path.stat().st_size, limits.MAX_WORKBOOK_BYTES)
    try:
        if zipfile.is_zipfile(path):
            check_zipped_workbook(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            return [
                _read_sheet(workbook, sheet.name)
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
                and sheet.visible == SheetVisibleEnum.Visible
            ]
    except _DAMAGED_FILE_ERRORS as error:
        raise FileError(
            _("This is not a workbook, or it is damaged or protected by a password.")
        ) from error


def _read_sheet(workbook: CalamineWorkbook, name: str) -> Table:
    cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return Table(rows=partial(_number_rows, cells), length=len(cells), sheet=name)


def _number_rows(cells: Sequence[Sequence[Cell]]) -> Iterator[Row]:
    return (Row(number, row) for number, row in enumerate(cells, start=1))
