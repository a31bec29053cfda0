"""This module describes how an invoice is to be paid, and who receives it.

The `payments` app knows what was agreed, and fills it in through `TERMS_PROVIDERS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.models import Document, Issuer, Party
from quotepart.core.money import ZERO


@dataclass
class Terms:
    days: int
    # This is the delay that the invoice's contract sets, if it sets one.
    agreed_days: int | None = None
    agreement_id: int | None = None
    # The addressee is a third party, who gets the document in the customer's place.
    addressee: Party | None = None
    is_delegate: bool = False
    # For a direct debit, this holds "mandate", "iban" and "creditor_id".
    debit: dict[str, str] | None = None
    # `percent` applies to the net amount: it is a surcharge, or a discount if negative.
    # `arithmetic` explains it in French.
    percent: Decimal = ZERO
    arithmetic: str = ""
    # These two say in French what paying late will cost.
    late_penalty: str = ""
    recovery_fee: str = ""
    remarks: list[Problem | BillingWarning] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """Return the copy that the document keeps."""
        kept = {
            "agreement_id": self.agreement_id,
            "addressee": self.addressee and self.addressee.snapshot(),
            "addressee_id": self.addressee and self.addressee.pk,
            "is_delegate": self.is_delegate,
            "debit": self.debit,
            "percent": self.percent and str(self.percent),
        }
        return {name: value for name, value in kept.items() if value}


# Each provider completes the terms of some invoices, which are all dated the same day.
TERMS_PROVIDERS: list[Callable[[Sequence[tuple[Document, Terms]], Issuer], None]] = []


def build_payment_terms(
    documents: Sequence[Document], issuer: Issuer | None, agreed_days: Sequence[int | None]
) -> list[Terms]:
    terms = [Terms(days or (issuer.payment_days if issuer else 0), days) for days in agreed_days]
    invoices = [
        it for it in zip(documents, terms, strict=True) if it[0].type == Document.Type.INVOICE
    ]
    if issuer and invoices:
        for apply in TERMS_PROVIDERS:
            apply(invoices, issuer)
    return terms
