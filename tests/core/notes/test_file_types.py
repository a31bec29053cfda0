"""A file is accepted only if its ending is listed, and its first bytes agree with that ending."""

from email.message import EmailMessage
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from PIL import Image

from quotepart.core.exceptions import StepRefusedError
from quotepart.core.notes.file_types import ENDINGS, check_type
from quotepart.core.output.spreadsheets import write_xlsx


def written_by(write):
    write(out := BytesIO())
    return out.getvalue()


def zipped(name, text, *packing):
    with ZipFile(out := BytesIO(), "w", *packing) as archive:
        archive.writestr(name, text)
    return out.getvalue()


def is_accepted(name, content):
    try:
        check_type(name, content)
    except StepRefusedError:
        return False
    return True


def test_each_content_passes_under_its_own_endings_only():
    image, mail = Image.new("RGB", (2, 2)), EmailMessage()
    mail["Subject"] = "Réclamation"
    text, open_document = {".txt", ".csv"}, "application/vnd.oasis.opendocument"
    endings_of = {
        written_by(lambda out: image.save(out, "pdf")): {".pdf"},
        written_by(lambda out: image.save(out, "png")): {".png"},
        written_by(lambda out: image.save(out, "jpeg")): {".jpg", ".jpeg"},
        written_by(lambda out: write_xlsx(["a"], [["b"]], out)): {".xlsx"},
        zipped("word/document.xml", "<w/>", ZIP_DEFLATED): {".docx"},
        zipped("mimetype", f"{open_document}.text"): {".odt"},
        zipped("mimetype", f"{open_document}.spreadsheet"): {".ods"},
        bytes(mail): {".eml", *text},
        **{"a;é\r\n".encode(it): text for it in ("utf-8", "utf-8-sig", "cp1252", "utf-16")},
        zipped("photos.txt", "none"): set(),
        b"MZ\x90\x00": set(),
    }
    for content, endings in endings_of.items():
        assert {it for it in ENDINGS if is_accepted(f"Scan{it.upper()}", content)} == endings


@pytest.mark.parametrize("name", ["a.html", "a.svg", "a.pdf.exe", "pdf", "a.xlsm"])
def test_other_endings_are_refused(name):
    with pytest.raises(StepRefusedError, match="not of an accepted type: PDF, PNG"):
        check_type(name, b"%PDF-1.7")
