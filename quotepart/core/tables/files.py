"""This module opens a file according to its content, whatever its name says."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from django.utils.translation import gettext as _

from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Table
from quotepart.core.tables.texts import read_text
from quotepart.core.tables.workbooks import read_workbook

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_tables(path: Path, max_bytes: int = limits.MAX_FILE_BYTES) -> list[Table]:
    """Return one table per sheet or possible separator. The header decides which is right."""
    with convert_read_errors():
        limits.check_size(path.stat().st_size, max_bytes)
        with path.open("rb") as file:
            signature = file.read(4)
        if not signature:
            raise FileError(_("The file is empty."))
        if signature not in _WORKBOOK_SIGNATURES:
            return read_text(lambda: path.open("rb"))
        members = archive_members(path, max_bytes)
        if members is None:
            return read_workbook(path)
        if len(members) != 1:
            raise FileError(_("The archive should hold one CSV file, and nothing else."))
        return read_text(lambda: open_member(path, members[0]))


def archive_members(path: Path, max_bytes: int) -> list[str] | None:
    """Return the names of the files in a zip, or None for a workbook or any other file."""
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        if any(name == "mimetype" or name.startswith("xl/") for name in archive.namelist()):
            return None
        limits.check_unpacked_size(sum(each.file_size for each in archive.infolist()), max_bytes)
        return [
            member.filename
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]


def open_member(path: Path, name: str) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        # The member keeps the file open until it is closed itself.
        return archive.open(name)


@contextmanager
def convert_read_errors() -> Iterator[None]:
    """Turn the errors of a damaged archive or an unreadable file into `FileError`."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise FileError(_("The archive is damaged or protected by a password.")) from error
    except OSError as error:
        cause = _("The file cannot be opened: {cause}.")
        raise FileError(cause.format(cause=error.strerror)) from error
