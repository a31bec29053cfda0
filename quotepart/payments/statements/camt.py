"""ISO 20022 bank statements (CAMT.053), in any version."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.files import readable
from quotepart.core.text import tidy
from quotepart.payments.models import Payment
from quotepart.payments.models.payments import MAX_LABEL_LENGTH

MAX_BYTES = 20 * limits.MEGABYTE
_AMOUNT = re.compile(r"\+?(\d{1,12}(\.\d{0,5})?|\.\d{1,5})", re.ASCII)


def is_xml(path: Path) -> bool:
    with readable(), path.open("rb") as file:
        return file.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def read_statements(path: Path) -> Iterator[tuple[str, list[Payment]]]:
    """Each statement's account, and its booked movements as unsaved payments."""
    statements = _parse(path).findall(_path("BkToCstmrStmt/Stmt"))
    if not statements:
        raise FileError(_("This XML file is not a CAMT.053 statement."))
    for statement in statements:
        entries = statement.findall(_path("Ntry"))
        booked = [it for it in entries if (_text(it, "Sts/Cd", "Sts") or "BOOK") == "BOOK"]
        payments = [payment for entry in booked for payment in _payments(entry)]
        _check_balances(statement, payments)
        yield _text(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"), payments


def _parse(path: Path) -> Any:
    with readable():
        limits.check_size(path.stat().st_size, MAX_BYTES)
        content = path.read_bytes()
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise FileError(_("The XML is damaged: {cause}").format(cause=error.msg)) from error
    if root.getroottree().docinfo.doctype:
        raise FileError(_("This XML file is not a CAMT.053 statement."))
    return root


def _payments(entry: Any) -> list[Payment]:
    """One for each transaction of a batch, if they add up. Otherwise one for the entry."""
    amount, currency = _signed(entry, entry.find(_path("Amt")))
    details = entry.findall(_path("NtryDtls/TxDtls"))
    nodes = [_find(each, "Amt", "AmtDtls/TxAmt/Amt") for each in details]
    if len(details) > 1 and all(node is not None for node in nodes):
        parts = [
            _signed(each if _text(each, "CdtDbtInd") else entry, node)
            for each, node in zip(details, nodes, strict=True)
        ]
        if {part[1] for part in parts} == {currency} and sum(part[0] for part in parts) == amount:
            return [
                _payment(entry, [each], part, currency)
                for each, (part, _currency) in zip(details, parts, strict=True)
            ]
    return [_payment(entry, details, amount, currency)]


def _payment(entry: Any, details: list[Any], amount: Decimal, currency: str) -> Payment:
    places = (
        "RmtInf/Ustrd",
        "RmtInf/Strd/CdtrRefInf/Ref",
        "RmtInf/Strd/RfrdDocInf/Nb",
        "AddtlTxInf",
    )
    words = [node.text for each in details for at in places for node in each.findall(_path(at))]
    words = list(filter(None, words)) or [_text(entry, "AddtlNtryInf")]
    only = details[0] if len(details) == 1 else entry
    # A return names the parties as the first transaction did.
    is_return = _find(only, "RtrInf") is not None or _text(entry, "RvslInd") == "true"
    side = "Dbtr" if (amount > 0) != is_return else "Cdtr"
    references = (
        _text(only, "Refs/EndToEndId").replace("NOTPROVIDED", ""),
        _text(only, "Refs/AcctSvcrRef") or _text(entry, "AcctSvcrRef"),
    )
    return Payment(
        paid_on=_day(entry),
        amount=amount,
        currency=currency,
        label=tidy(" ".join(words))[:MAX_LABEL_LENGTH],
        reference=" ".join(filter(None, references))[:140],
        counterparty=_text(only, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm")[:140],
        iban=_text(only, f"RltdPties/{side}Acct/Id/IBAN")[:34],
    )


def _check_balances(statement: Any, payments: list[Payment]) -> None:
    by_type = {
        _text(node, "Tp/CdOrPrtry/Cd"): _signed(node, node.find(_path("Amt")))[0]
        for node in statement.findall(_path("Bal"))
    }
    opening, closing = by_type.get("OPBD", by_type.get("PRCD")), by_type.get("CLBD")
    moved = sum(payment.amount.amount for payment in payments)
    if opening is not None and closing is not None and opening + moved != closing:
        cause = _("In the statement {name}, the entries do not add up to the closing balance.")
        raise FileError(cause.format(name=_text(statement, "Id")))


def _signed(owner: Any, node: Any) -> tuple[Decimal, str]:
    text, side = "" if node is None else (node.text or "").strip(), _text(owner, "CdtDbtInd")
    if not _AMOUNT.fullmatch(text) or side not in ("CRDT", "DBIT"):
        raise FileError(
            _("Line {line}: an amount or its direction is unreadable.").format(
                line=owner.sourceline
            )
        )
    return Decimal(text) * (1 if side == "CRDT" else -1), node.get("Ccy", "")


def _day(entry: Any) -> date:
    try:
        return date.fromisoformat(_text(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt")[:10])
    except ValueError as error:
        cause = _("Line {line}: the booking date is unreadable.")
        raise FileError(cause.format(line=entry.sourceline)) from error


def _path(names: str) -> str:
    return "/".join(f"{{*}}{name}" for name in names.split("/"))


def _find(parent: Any, *paths: str) -> Any:
    return next((node for at in paths if (node := parent.find(_path(at))) is not None), None)


def _text(parent: Any, *paths: str) -> str:
    node = _find(parent, *paths)
    return "" if node is None else tidy(node.text or "")
