"""What a bank's wording says of our own documents and orders."""

import re

_DOCUMENT = re.compile(
    r"(?<![A-Z])(FA|AV|DS)[\s./_-]{0,3}(\d{4})[\s./_-]{0,3}(\d{1,6})(?!\d)", re.ASCII
)
_ORDER = re.compile(r"QP(\d{9})(?!\d)", re.ASCII)


def document_numbers(text: str) -> list[str]:
    """However the payer typed them: FA-2026-000012, fa 2026 12, FA2026000012."""
    found = _DOCUMENT.findall(text.upper())
    return list(
        dict.fromkeys(f"{prefix}-{year}-{int(serial):06}" for prefix, year, serial in found)
    )


def order_reference(order_id: int) -> str:
    return f"QP{order_id:09}"


def order_id(text: str) -> int | None:
    found = _ORDER.search(text.upper())
    return int(found[1]) if found else None
