"""This module detects a text file's encoding.

General detectors often take a short French file for Baltic or Central European text. Only
three code pages occur in our users' offices, and their accents tell them apart.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _

from quotepart.core.tables.errors import FileError

Opener = Callable[[], IO[bytes]]

CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK_BYTES = 1 << 20
_CHUNKS_SAMPLED = 2
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbc]|\xe2\x82\xac|\xe2\x80\x99")
_PLAUSIBLE = re.compile(r"[àâäçéèêëîïôöœùûüáíñóúß€’°«»²–\xa0]|(?<![a-z])[ÀÂÇÉÈÊËÎÏÔŒÛÜÖÄ]")


def chunks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def detect_encoding(opener: Opener) -> str:
    with opener() as file:
        start = file.read(1000)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if start.count(0) > len(start) // 3:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    if 0 in start or start.startswith(b"%PDF"):
        raise FileError(_("This is not a CSV, XLSX, XLS or ODS file."))
    try:
        for _text in codecs.iterdecode(chunks(opener), "utf-8"):
            pass
    except UnicodeDecodeError:
        accented = (chunk for chunk in chunks(opener) if not chunk.isascii())
        return _guess_code_page(b"".join(islice(accented, _CHUNKS_SAMPLED)))
    return "utf-8"


def _guess_code_page(sample: bytes) -> str:
    """Return the code page that gives the most plausible accents, or refuse if none fits."""
    if _UTF8_ACCENT.search(sample):
        raise FileError(_("The file mixes UTF-8 with another encoding. Save it again as UTF-8."))
    scores = {
        page: len(_PLAUSIBLE.findall(sample.decode(page, errors="replace"))) for page in CODE_PAGES
    }
    best = max(scores, key=scores.__getitem__)
    accents = sum(byte > 0x7F for byte in sample)
    if 4 * scores[best] < 3 * accents:
        raise FileError(_("The file's encoding cannot be told. Save it again as UTF-8."))
    return best
