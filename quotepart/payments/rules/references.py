"""This module recognises our documents, orders and files in a bank's wording."""

import re

_SERIAL_DIGITS = 6
_DOCUMENT = re.compile(
    r"(?<![A-Z])(FA|AV|DS)[\s./_-]{0,3}(\d{4})[\s./_-]{0,3}(\d{1,6})(?!\d)", re.ASCII
)
# Banks cut a wording into lines anywhere, even inside a padded serial.
_CUT_SERIAL = re.compile(r"(?<=\d{4}[./_-])(0\d{0,4}) (\d{1,5})(?![\d,./-]?\d)", re.ASCII)
_RETURN = re.compile(r"\b(?:REJET|REJECT|IMPAY[EÉ]|UNPAID|RETOUR|RETURN)")
_CHEQUE = re.compile(r"\b(?:CH[EÈ]QUE|CHQ|CHECK)")
_FILE = re.compile(r"SEPA-(\d{6})(?!\d)", re.ASCII)
_ORDER = re.compile(r"QP(\d{9})(?!\d)", re.ASCII)


def find_document_numbers(text: str) -> list[str]:
    """Return the document numbers in a text, however the payer typed them.

    FA-2026-000012, fa 2026 12 and FA2026000012 are all the same number.
    """
    found = _DOCUMENT.findall(_CUT_SERIAL.sub(_rejoin_serial, text.upper()))
    return list(
        dict.fromkeys(f"{prefix}-{year}-{int(serial):06}" for prefix, year, serial in found)
    )


def _rejoin_serial(cut: re.Match[str]) -> str:
    return serial if len(serial := cut[1] + cut[2]) == _SERIAL_DIGITS else cut[0]


def says_returned(text: str) -> bool:
    return _RETURN.search(text.upper()) is not None


def says_cheque(text: str) -> bool:
    return _CHEQUE.search(text.upper()) is not None


def order_reference(pk: int) -> str:
    return f"QP{pk:09}"


def find_order_id(text: str) -> int | None:
    found = _ORDER.search(text.upper())
    return int(found[1]) if found else None


def find_file_id(text: str) -> int | None:
    found = _FILE.search(text.upper())
    return int(found[1]) if found else None
