"""This module holds the types of file that a note takes, and how each is recognised."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from django.utils.translation import gettext as _

from quotepart.core.exceptions import StepRefusedError

_UTF8_MARK = rb"(?:\xef\xbb\xbf)?"
# Text is marked as UTF-16, or starts without the control bytes that binary files are full of.
_TEXT = rb"\xff\xfe|\xfe\xff|(?!.{0,4096}[\x00-\x08\x0e-\x19])"
# An office file is a zip, in which the names of the parts and OpenDocument's type are not packed.
_ZIP_HOLDING = rb"PK\x03\x04.*?"


@dataclass(frozen=True)
class FileType:
    name: str
    endings: tuple[str, ...]
    # The content of such a file starts with this pattern.
    signature: bytes


FILE_TYPES = (
    FileType("PDF", (".pdf",), _UTF8_MARK + rb"\s{0,1024}%PDF-"),
    FileType("PNG", (".png",), rb"\x89PNG\r\n\x1a\n"),
    FileType("JPEG", (".jpg", ".jpeg"), rb"\xff\xd8\xff"),
    FileType("TXT", (".txt",), _TEXT),
    FileType("CSV", (".csv",), _TEXT),
    FileType("XLSX", (".xlsx",), _ZIP_HOLDING + rb"xl/workbook"),
    FileType("DOCX", (".docx",), _ZIP_HOLDING + rb"word/document"),
    FileType("ODT", (".odt",), _ZIP_HOLDING + rb"opendocument\.text"),
    FileType("ODS", (".ods",), _ZIP_HOLDING + rb"opendocument\.spreadsheet"),
    # An e-mail starts with a header, or with the line that a mailbox puts before the headers.
    FileType("EML", (".eml",), _UTF8_MARK + rb"(?:From |[\w-]{1,100}:)"),
)
TYPE_NAMES = ", ".join(each.name for each in FILE_TYPES)
ENDINGS = {ending: each for each in FILE_TYPES for ending in each.endings}


def check_type(name: str, content: bytes) -> None:
    """Refuse a file whose ending is not accepted, or whose content belies its ending."""
    file_type = ENDINGS.get(PurePath(name).suffix.lower())
    if file_type is None:
        cause = _("“{name}” is not of an accepted type: {types}.")
        raise StepRefusedError(cause.format(name=name, types=TYPE_NAMES))
    if not re.match(file_type.signature, content, re.DOTALL):
        cause = _(
            "The content of “{name}” is not {type}. Open it, and save it again in that format."
        )
        raise StepRefusedError(cause.format(name=name, type=file_type.name))
