"""This module reads ISO 20022 bank statements (CAMT.053), in any version."""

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
from quotepart.core.tables.files import convert_read_errors
from quotepart.core.text import tidy
from quotepart.payments.models import Payment
from quotepart.payments.models.payments import MAX_LABEL_LENGTH

MAX_BYTES = 20 * limits.MEGABYTE
_AMOUNT = re.compile(r"\+?(\d{1,12}(\.\d{0,5})?|\.\d{1,5})", re.ASCII)
# These are the families of ISO 20022's bank transaction codes, for money received and issued.
_METHODS = {
    **dict.fromkeys(("RCDT", "ICDT"), Payment.Method.TRANSFER),
    **dict.fromkeys(("RDDT", "IDDT"), Payment.Method.DEBIT),
    **dict.fromkeys(("RCHQ", "ICHQ"), Payment.Method.CHEQUE),
}


def is_xml(path: Path) -> bool:
    with convert_read_errors(), path.open("rb") as file:
        return file.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def read_statements(path: Path) -> Iterator[tuple[str, list[Payment]]]:
    """Yield each statement's account, and its booked movements as unsaved payments."""
    statements = _parse(path).findall(_in_any_namespace("BkToCstmrStmt/Stmt"))
    if not statements:
        raise FileError(_("This XML file is not a CAMT.053 statement."))
    for statement in statements:
        entries = statement.findall(_in_any_namespace("Ntry"))
        booked = [it for it in entries if (_read_text(it, "Sts/Cd", "Sts") or "BOOK") == "BOOK"]
        payments = [payment for entry in booked for payment in _read_entry(entry)]
        _check_balances(statement, payments)
        yield _read_text(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"), payments


def _parse(path: Path) -> Any:
    with convert_read_errors():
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


def _read_entry(entry: Any) -> list[Payment]:
    """Return a payment for each transaction of a batch if they add up, or one for the entry."""
    amount, currency = _read_signed_amount(entry, entry.find(_in_any_namespace("Amt")))
    details = entry.findall(_in_any_namespace("NtryDtls/TxDtls"))
    nodes = [_find(each, "Amt", "AmtDtls/TxAmt/Amt") for each in details]
    if len(details) > 1 and all(node is not None for node in nodes):
        parts = [
            _read_signed_amount(each if _read_text(each, "CdtDbtInd") else entry, node)
            for each, node in zip(details, nodes, strict=True)
        ]
        if {part[1] for part in parts} == {currency} and sum(part[0] for part in parts) == amount:
            return [
                _build_payment(entry, [each], part, currency)
                for each, (part, _currency) in zip(details, parts, strict=True)
            ]
    return [_build_payment(entry, details, amount, currency)]


def _build_payment(entry: Any, details: list[Any], amount: Decimal, currency: str) -> Payment:
    places = (
        "RmtInf/Ustrd",
        "RmtInf/Strd/CdtrRefInf/Ref",
        "RmtInf/Strd/RfrdDocInf/Nb",
        "AddtlTxInf",
    )
    words = [
        node.text
        for each in details
        for at in places
        for node in each.findall(_in_any_namespace(at))
    ]
    words = list(filter(None, words)) or [_read_text(entry, "AddtlNtryInf")]
    only = details[0] if len(details) == 1 else entry
    # A return names the parties as the first transaction did.
    is_return = _find(only, "RtrInf") is not None or _read_text(entry, "RvslInd") == "true"
    side = "Dbtr" if (amount > 0) != is_return else "Cdtr"
    references = (
        _read_text(only, "Refs/EndToEndId").replace("NOTPROVIDED", ""),
        _read_text(only, "Refs/AcctSvcrRef") or _read_text(entry, "AcctSvcrRef"),
    )
    return Payment(
        paid_on=_read_booking_day(entry),
        amount=amount,
        currency=currency,
        method=_METHODS.get(_read_text(entry, "BkTxCd/Domn/Fmly/Cd"), ""),
        label=tidy(" ".join(words))[:MAX_LABEL_LENGTH],
        reference=" ".join(filter(None, references))[:140],
        counterparty=_read_text(only, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm")[:140],
        iban=_read_text(only, f"RltdPties/{side}Acct/Id/IBAN")[:34],
    )


def _check_balances(statement: Any, payments: list[Payment]) -> None:
    by_type = {
        _read_text(node, "Tp/CdOrPrtry/Cd"): _read_signed_amount(
            node, node.find(_in_any_namespace("Amt"))
        )[0]
        for node in statement.findall(_in_any_namespace("Bal"))
    }
    opening, closing = by_type.get("OPBD", by_type.get("PRCD")), by_type.get("CLBD")
    moved = sum(payment.amount.amount for payment in payments)
    if opening is not None and closing is not None and opening + moved != closing:
        cause = _("In the statement {name}, the entries do not add up to the closing balance.")
        raise FileError(cause.format(name=_read_text(statement, "Id")))


def _read_signed_amount(owner: Any, node: Any) -> tuple[Decimal, str]:
    text, side = "" if node is None else (node.text or "").strip(), _read_text(owner, "CdtDbtInd")
    if not _AMOUNT.fullmatch(text) or side not in ("CRDT", "DBIT"):
        raise FileError(
            _("Line {line}: an amount or its direction is unreadable.").format(
                line=owner.sourceline
            )
        )
    return Decimal(text) * (1 if side == "CRDT" else -1), node.get("Ccy", "")


def _read_booking_day(entry: Any) -> date:
    try:
        return date.fromisoformat(_read_text(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt")[:10])
    except ValueError as error:
        cause = _("Line {line}: the booking date is unreadable.")
        raise FileError(cause.format(line=entry.sourceline)) from error


def _in_any_namespace(names: str) -> str:
    return "/".join(f"{{*}}{name}" for name in names.split("/"))


def _find(parent: Any, *paths: str) -> Any:
    return next(
        (node for at in paths if (node := parent.find(_in_any_namespace(at))) is not None), None
    )


def _read_text(parent: Any, *paths: str) -> str:
    node = _find(parent, *paths)
    return "" if node is None else tidy(node.text or "")
