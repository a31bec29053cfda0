"""This module embeds an invoice's stored figures in its PDF as Factur-X (EN 16931 CII).

The keys are the standard's business terms. Numbers are passed as text, so that no float touches
them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Q

from quotepart.billing.documents.mentions import explain_exemption, has_vat_on_debits
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Document, Line
from quotepart.core.money import round_to_unit, total_of, trim
from quotepart.core.taxes import Exemption, Tax
from quotepart.core.territories import find_territory_of
from quotepart.core.text import drop_controls

_INVOICE, _CREDIT_NOTE, _CREDIT_ON_CONTRACT = "380", "381", "262"
_SERVICES = "S1"
_TRANSFER, _DIRECT_DEBIT = "30", "59"
_UNITS = {"": "C62", "kWh": "KWH", "kvarh": "K3", "kVA": "KVA", "m³": "MTQ"}
_SIREN_SCHEME, _FRENCH_ADDRESS_SCHEME, _EMAIL_SCHEME = "0002", "0225", "EM"
_QUANTITY_PLACES = 4


def is_electronic(document: Document) -> bool:
    """Tell whether a document carries XML. The standard knows one tax on a line, which is VAT."""
    is_invoice = document.type != Document.Type.SETTLEMENT_LETTER and document.currency == "EUR"
    names = {it.tax.name for it in read_subtotals(document) if it.tax.percent is not None}
    return is_invoice and len(names) < 2


def embed_xml(pdf: bytes, document: Document, lines: Sequence[Line]) -> bytes:
    import facturx  # noqa: PLC0415 (slow to load)

    terms = _clean_texts(_build_business_terms(document, lines))
    # The default Schematron check would post the invoice to a local port.
    xml = facturx.generate_cii_xml(terms, "en16931", check_schematron=False)
    title = f"{document.title} {document.number}"
    metadata = {"author": document.issuer["name"], "title": title, "subject": title}
    return facturx.generate_from_binary(
        pdf,
        xml,
        flavor="factur-x",
        level="en16931",
        check_xsd=False,
        check_schematron=False,
        pdf_metadata=_clean_texts(metadata),
        lang="fr-FR",
        afrelationship="alternative",
    )


def _clean_texts(value: Any) -> Any:
    """Drop at every depth the control characters that earlier versions may have stored."""
    if isinstance(value, dict):
        return {key: _clean_texts(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_clean_texts(each) for each in value]
    return drop_controls(value) if isinstance(value, str) else value


def _build_business_terms(document: Document, lines: Sequence[Line]) -> dict[str, Any]:
    is_credit = document.type == Document.Type.CREDIT_NOTE
    sign = -1 if is_credit else 1
    subtotals = read_subtotals(document)
    is_outside_vat = all(_find_vat_category(it.tax, True)[0] == "O" for it in subtotals)
    numbers = {number for line in lines for number in line.corrected_numbers}
    earlier = Q(number__in=numbers) | Q(pk=document.replaces_id or 0)
    corrected = Document.objects.filter(earlier).order_by("pk")
    last_day = max(line.last_due_on for line in lines)
    terms = {
        "BT-1": document.number,
        "BT-2": document.issued_on,
        "BT-3": (_CREDIT_NOTE if numbers else _CREDIT_ON_CONTRACT) if is_credit else _INVOICE,
        "BT-5": document.currency,
        "BT-9": document.payable_on or document.issued_on,
        "BT-12": document.contract or document.recipient["reference"],
        "BT-23": _SERVICES,
        "BT-72": last_day,
        "BT-73": min(line.due_on for line in lines),
        "BT-74": last_day,
        "BT-106": _format_amount(sign * document.net.amount),
        "BT-109": _format_amount(sign * document.net.amount),
        "BT-110": _format_amount(sign * document.tax.amount),
        "BT-112": _format_amount(sign * document.total.amount),
        "BT-115": _format_amount(sign * (document.total - document.prepaid).amount),
        "BG-1": [{"BT-21": code, "BT-22": text} for code, text in _build_notes(document).items()],
        "BG-3": [{"BT-25": each.number, "BT-26": each.issued_on} for each in corrected],
        "BG-4": _describe_party(document.issuer, is_outside_vat),
        "BG-7": _describe_party(document.recipient, is_outside_vat),
        "BG-23": _describe_subtotals(document, sign, is_outside_vat),
        "BG-25": [_describe_line(line, sign, is_outside_vat) for line in lines],
    }
    if document.prepaid:
        terms["BT-113"] = _format_amount(sign * document.prepaid.amount)
    if has_vat_on_debits(document):
        terms["BT-8"] = "invoice"
    if not is_credit and (debit := document.terms.get("debit")):
        terms |= {"BT-81": _DIRECT_DEBIT, "BT-83": document.number}
        terms |= {"BT-89": debit["mandate"], "BT-90": debit["creditor_id"], "BT-91": debit["iban"]}
    elif not is_credit and document.issuer["iban"]:
        terms |= {"BT-81": _TRANSFER, "BT-83": document.number, "BT-84": document.issuer["iban"]}
    return terms


def _build_notes(document: Document) -> dict[str, str]:
    recipient = document.recipient
    if find_territory_of(document.issuer).country != "FR":
        return document.mentions
    channel = "B2C" if recipient["is_individual"] else "B2B"
    is_french = find_territory_of(recipient).country == "FR"
    return document.mentions | {"BAR": channel if is_french else f"{channel}INT"}


def _describe_party(identity: Mapping[str, Any], is_outside_vat: bool) -> dict[str, Any]:
    party = {
        "name": identity["name"],
        "postcode": identity["postcode"],
        "city": identity["city"],
        "country_code": find_territory_of(identity).country,
        "legal_info": identity.get("legal_form"),
        # BR-O-02 forbids VAT numbers on an invoice that is wholly outside VAT.
        "vat_identifier": None if is_outside_vat else identity["vat_number"],
        "einvoicing_addr": identity["email"],
        "einvoicing_addr_schemeid": _EMAIL_SCHEME,
    }
    for number, text in enumerate(identity["address"].splitlines(), start=1):
        party[f"addr_l{number}"] = text
    if identity["siren"]:
        party["legal_identifier"] = identity["siren"]
        party["legal_identifier_schemeid"] = _SIREN_SCHEME
        party["einvoicing_addr"] = identity.get("einvoice_address") or identity["siren"]
        party["einvoicing_addr_schemeid"] = _FRENCH_ADDRESS_SCHEME
    elif is_outside_vat and identity["vat_number"]:
        party["legal_identifier"] = identity["vat_number"][2:]
    return party


def _find_vat_category(tax: Tax, is_outside_vat: bool) -> tuple[str, str | None]:
    """Return the VAT category's code and rate.

    Rule BR-O-11 forbids category O on an invoice that also bears VAT, so E replaces it there.
    """
    if tax.exemption == Exemption.REVERSE_CHARGE:
        return "AE", "0"
    if tax.percent is None:
        return ("O", None) if is_outside_vat else ("E", "0")
    return "S" if tax.percent else "Z", f"{trim(tax.percent):f}"


def _describe_subtotals(document: Document, sign: int, is_outside_vat: bool) -> list[Any]:
    """Return one breakdown for each category and rate, which gathers all reasons for no VAT."""
    territory, by_category = find_territory_of(document.issuer), defaultdict(list)
    for each in read_subtotals(document):
        by_category[_find_vat_category(each.tax, is_outside_vat)].append(each)
    return [
        {
            "BT-116": _format_amount(sign * total_of(it.base for it in own)),
            "BT-117": _format_amount(sign * total_of(it.amount for it in own)),
            "BT-118": code,
            "BT-119": rate,
            "BT-120": " ".join(
                explain_exemption(it.tax.exemption, territory)
                for it in own
                if it.tax.percent is None
            )
            or None,
            "BT-121": "VATEX-EU-AE" if code == "AE" else None,
        }
        for (code, rate), own in by_category.items()
    ]


def _describe_line(line: Line, sign: int, is_outside_vat: bool) -> dict[str, Any]:
    quantity, unit, price = line.signed_quantity, line.unit, line.positive_price
    is_product = round_to_unit(quantity * price, "EUR") == line.amount
    if not is_product or quantity != round(quantity, _QUANTITY_PLACES):
        # No validator checks quantity × price, but the buyer's software does.
        quantity, unit, price = Decimal(1).copy_sign(line.amount), "", abs(line.amount)
    code, rate = _find_vat_category(line.taxes[0], is_outside_vat)
    return {
        "BT-126": str(line.position),
        "BT-129": f"{trim(sign * quantity):f}",
        "BT-130": _UNITS.get(unit, _UNITS[""]),
        "BT-131": _format_amount(sign * line.amount),
        "BT-146": f"{trim(price, 2):f}",
        "BT-151": code,
        "BT-152": rate,
        "BT-153": line.label,
        "BT-154": f"{line.cause} {line.explanation}".strip(),
    }


def _format_amount(value: Decimal) -> str:
    return f"{trim(value, 2):f}"
