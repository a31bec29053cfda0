"""This module holds the size limits of imported files, and the checks that apply them."""

from django.utils.translation import gettext as _

from quotepart.core.tables.errors import FileError
from quotepart.core.text import number

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_LINE_LENGTH = 100_000
# A workbook is read whole, where a text file is streamed.
MAX_WORKBOOK_BYTES = 100 * MEGABYTE
MAX_SHEET_CELLS = 5_000_000


def check_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise FileError(
            _("The file is larger than the limit of {limit} MB. Split it.").format(
                limit=number(limit // MEGABYTE)
            )
        )


def check_unpacked_size(size: int, limit: int) -> None:
    if size > limit:
        raise FileError(
            _("The file unpacks to more than the limit of {limit} MB. Split it.").format(
                limit=number(limit // MEGABYTE)
            )
        )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise FileError(
            _("The file has more than the limit of {limit} rows. Split it.").format(
                limit=number(MAX_ROWS)
            )
        )


def check_cells(cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise FileError(
            _(
                "A sheet spans more than the limit of {limit} cells. "
                "Delete stray cells, or save it as CSV."
            ).format(limit=number(MAX_SHEET_CELLS))
        )
