"""Opening a file by what it holds, whatever its name says."""

from pathlib import Path

from django.utils.translation import gettext as _

from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Table
from quotepart.core.tables.texts import read_text
from quotepart.core.tables.workbooks import read_workbook

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_tables(path: Path) -> list[Table]:
    """The ways to read the file. Only its header can tell which one is right."""
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            signature = file.read(4)
        if not signature:
            raise FileError(_("The file is empty."))
        if signature in _WORKBOOK_SIGNATURES:
            return read_workbook(path)
        return read_text(lambda: path.open("rb"))
    except OSError as error:
        raise FileError(
            _("The file cannot be opened: {cause}.").format(cause=error.strerror)
        ) from error
