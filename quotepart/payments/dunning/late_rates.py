"""This module says what paying one invoice late costs. Its mention and its interest both use it."""

from dataclasses import dataclass
from decimal import Decimal

from quotepart.billing.models import Document
from quotepart.core import french
from quotepart.core.money import ZERO
from quotepart.core.territories import PublicBuyers, find_territory_of
from quotepart.payments.models import LateTerms


@dataclass(frozen=True)
class LateRate:
    # This is None if the terms lack the rate that a public buyer's interest starts from.
    yearly_percent: Decimal | None
    minimum: Decimal
    recovery_fee: Decimal
    # These three are French: the invoice's mention, the rate in a formula, and its legal basis.
    mention: str
    formula: str
    article: str


def find_public_law(document: Document) -> PublicBuyers | None:
    """Return the rules for public buyers, if they apply to this document."""
    territory = find_territory_of(document.issuer)
    applies = document.recipient.get("is_public") and document.currency == territory.currency
    return territory.public_buyers if applies else None


def find_late_rate(document: Document, terms: LateTerms | None) -> LateRate | None:
    """Return an invoice's rate under the terms of its day. With none, only the law may give one."""
    if law := find_public_law(document):
        return _build_public_rate(law, terms.ecb_percent if terms else None)
    if terms is None:
        return None
    percent = terms.multiple * terms.legal_percent
    figures = {
        "multiple": french.number(terms.multiple),
        "legal": french.number(terms.legal_percent),
        "percent": french.number(percent),
        "minimum": french.money(terms.minimum),
    }
    mention = "{multiple} fois le taux de l'intérêt légal, soit {percent} % l'an"
    return LateRate(
        percent,
        terms.minimum.amount,
        terms.recovery_fee.amount,
        french.fill(mention + (", et au moins {minimum}" if terms.minimum else ""), **figures),
        french.fill("{multiple} × {legal} %", **figures),
        "art. 8.2.2",
    )


def _build_public_rate(law: PublicBuyers, ecb_percent: Decimal | None) -> LateRate:
    percent = None if ecb_percent is None else ecb_percent + law.margin_percent
    figures = {
        "margin": french.number(law.margin_percent),
        "ecb": french.number(ecb_percent or 0),
        "percent": french.number(percent or 0),
    }
    mention = "le taux de refinancement de la BCE majoré de {margin} points"
    return LateRate(
        percent,
        ZERO,
        law.recovery_fee,
        french.fill(mention + ("" if percent is None else ", soit {percent} % l'an"), **figures),
        french.fill("({ecb} + {margin}) %", **figures),
        law.article,
    )
