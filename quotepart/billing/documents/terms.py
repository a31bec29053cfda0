"""How an invoice is to be paid, and who receives it. The `payments` app knows what was agreed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from quotepart.billing.activities import Doubt, Problem
from quotepart.billing.models import Document, Issuer, Party
from quotepart.core.money import ZERO


@dataclass
class Terms:
    days: int
    agreement_id: int | None = None
    # A third party, who gets the document in the customer's place.
    addressee: Party | None = None
    is_delegate: bool = False
    # For a direct debit: "mandate", "iban" and "creditor_id".
    debit: dict[str, str] | None = None
    # Of the net amount: a surcharge, or a discount if negative. Then its arithmetic, in French.
    percent: Decimal = ZERO
    arithmetic: str = ""
    late_penalty: str = ""
    recovery_fee: Decimal = ZERO
    remarks: list[Problem | Doubt] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """The copy that the document keeps."""
        kept = {
            "agreement_id": self.agreement_id,
            "addressee": self.addressee and self.addressee.snapshot(),
            "addressee_id": self.addressee and self.addressee.pk,
            "is_delegate": self.is_delegate,
            "debit": self.debit,
            "percent": self.percent and str(self.percent),
        }
        return {name: value for name, value in kept.items() if value}


# Each completes the terms of a document, given the delay that its contract sets, if any.
AGREEMENTS: list[Callable[[Terms, Document, Issuer, int | None], None]] = []


def terms_for(document: Document, issuer: Issuer, agreed_days: int | None) -> Terms:
    terms = Terms(agreed_days or issuer.payment_days)
    for apply in AGREEMENTS:
        apply(terms, document, issuer, agreed_days)
    return terms
