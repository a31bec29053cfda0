"""This module renders letters, and renders a document's PDF from its stored figures alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from babel import Locale
from django.conf import settings
from django.utils import timezone

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.mentions import has_vat, list_tax_mentions
from quotepart.billing.documents.output.logos import inline_logo
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Document, Issuer, Line, Party
from quotepart.core import french
from quotepart.core.output.pdf import html_to_pdf, render_html, render_pdf
from quotepart.core.territories import find_territory_of


def render_document(document: Document, lines: Sequence[Line]) -> bytes:
    return html_to_pdf(render_document_html(document, lines))


def render_document_html(document: Document, lines: Sequence[Line]) -> str:
    layout = LAYOUTS[document.layout]
    if document.cancels_id:
        template = "cancelling_letter" if layout.is_letter else "cancelling_invoice"
        layout = replace(layout, template=f"documents/{template}.html", illustrate=None)
    is_credit = document.type == Document.Type.CREDIT_NOTE
    context = {
        **build_letterhead(document.issuer, document.terms.get("addressee") or document.recipient),
        **(layout.illustrate(document.details) if layout.illustrate else {}),
        "document": document,
        "lines": lines,
        "currency": document.currency,
        # `sign` applies to the document's own figures, and `reading` to the amounts that it quotes.
        "sign": layout.sign if layout.is_letter else -1 if is_credit else 1,
        "reading": layout.sign,
        "first_day": min(line.due_on for line in lines),
        "last_day": max(line.last_due_on for line in lines),
        "dated": document.issued_on,
        "is_draft": not document.number,
        "subtotals": [each for each in read_subtotals(document) if each.tax.percent is not None],
        "tax_mentions": list_tax_mentions(document),
        "client_numbers": _list_identifiers(document.recipient, document.issuer),
        "corrected_numbers": sorted(
            {number for line in lines for number in line.corrected_numbers}
        ),
    }
    return render_html(layout.template, context)


def render_letter(template: str, party: Party, context: Mapping[str, Any]) -> bytes:
    """Render a letter that bills nothing, dated today unless the context says otherwise."""
    issuer = Issuer.objects.first()
    heading = build_letterhead(issuer.snapshot() if issuer else {}, party.snapshot())
    return render_pdf(template, {**heading, "dated": timezone.localdate(), **context})


def build_letterhead(issuer: Mapping[str, str], recipient: Mapping[str, str]) -> dict[str, Any]:
    """Return the context of `documents/base.html`, from the snapshots of the two parties."""
    territory, country = find_territory_of(issuer), find_territory_of(recipient).country
    is_abroad = country and country != territory.country
    logo = issuer.get("logo")
    return {
        "issuer": issuer,
        "recipient": recipient,
        "recipient_country": Locale("fr").territories[country] if is_abroad else "",
        "logo": inline_logo(Path(settings.MEDIA_ROOT, logo)) if logo else "",
        "issuer_numbers": _list_identifiers(issuer, issuer),
        "has_vat": has_vat(territory),
        "iban": _split_into_groups(issuer.get("iban", ""), 4),
    }


def _list_identifiers(identity: Mapping[str, str], issuer: Mapping[str, str]) -> list[str]:
    """Return the legal numbers of an issuer or a party, each after the name that it has there."""
    territory = find_territory_of(identity if identity.get("country") else issuer)
    numbers = territory.read_numbers(identity)
    if identity is issuer and "siren" in numbers:
        numbers["siren"] = _split_into_groups(numbers["siren"], 3)
    return [f"{territory.identifiers[it].printed}{french.NBSP}{numbers[it]}" for it in numbers]


def _split_into_groups(code: str, size: int) -> str:
    return french.NBSP.join(code[start : start + size] for start in range(0, len(code), size))
