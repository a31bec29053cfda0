"""This module words a document's legal mentions, as its issuer's territory asks."""

from collections.abc import Mapping
from typing import Any

from quotepart.billing.documents.terms import Terms
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Document
from quotepart.core import french
from quotepart.core.taxes import VAT, Exemption
from quotepart.core.territories import Territory, find_territory_of

# A territory's own `mentions` replace these. An empty one is not printed.
_MENTIONS = {
    "late_penalty": "Pénalités de retard : {rate}.",
    "default_late_rate": "",
    "recovery_fee": (
        "Un professionnel en retard de paiement doit une indemnité forfaitaire de {fee} "
        "pour frais de recouvrement."
    ),
    "default_recovery_fee": "",
    "discount": "",
    "no_discount": "",
    "vat_on_debits": "",
    Exemption.TERRITORY: "",
    Exemption.REVERSE_CHARGE: "Autoliquidation : la TVA est due par le preneur.",
    Exemption.ABROAD: "Prestations non taxables sur le territoire de l'émetteur.",
}


def _word(territory: Territory, name: str, **values: object) -> str:
    return french.fill(territory.mentions.get(name, _MENTIONS[name]), **values)


def build_payment_mentions(issuer: Mapping[str, Any], terms: Terms) -> dict[str, str]:
    """Return an invoice's mentions on paying late or early, by their EN 16931 subject code.

    They quote the late payment terms from which interest will be billed, if there are any.
    """
    territory = find_territory_of(issuer)
    rate = terms.late_penalty or issuer.get("late_penalty") or _word(territory, "default_late_rate")
    fee = terms.recovery_fee or _word(territory, "default_recovery_fee")
    mentions = {
        "PMD": rate and _word(territory, "late_penalty", rate=rate),
        "PMT": fee and _word(territory, "recovery_fee", fee=fee),
        "AAB": _word(territory, "discount" if terms.percent < 0 else "no_discount"),
    }
    return {code: text for code, text in mentions.items() if text}


def has_vat(territory: Territory) -> bool:
    """Tell whether a territory's documents speak of VAT, and not of taxes in general."""
    return all(tax.name == VAT for tax in territory.taxes)


def explain_exemption(exemption: str, territory: Territory) -> str:
    """Return the sentence that says why some lines bear no tax."""
    if exemption != Exemption.OUT_OF_SCOPE:
        return _word(territory, exemption)
    return french.fill(
        "Les lignes sans taux sont hors du champ d'application de la TVA."
        if has_vat(territory)
        else "Les lignes sans taxe ne sont pas taxables."
    )


def has_vat_on_debits(document: Document) -> bool:
    territory = find_territory_of(document.issuer)
    is_chosen = territory.has("vat_on_debits") and document.issuer.get("vat_on_debits", False)
    return is_chosen and any(each.tax.percent for each in read_subtotals(document))


def list_tax_mentions(document: Document) -> list[str]:
    territory = find_territory_of(document.issuer)
    untaxed = [it.tax.exemption for it in read_subtotals(document) if it.tax.percent is None]
    # A letter is no invoice, so it need not say that money which passes through is untaxed.
    explained = [it for it in untaxed if it or document.type != Document.Type.SETTLEMENT_LETTER]
    return [
        *(explain_exemption(exemption, territory) for exemption in explained),
        *([_word(territory, "vat_on_debits")] if has_vat_on_debits(document) else []),
    ]
