"""This module opens the balance of each new document, and settles what its issue settles."""

from typing import Any

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.drafts import Draft
from quotepart.billing.models import Document
from quotepart.payments import balances
from quotepart.payments.desk import carryovers
from quotepart.payments.models import Balance


def prepare_for_issuing(draft: Draft, **_signal: Any) -> None:
    """Take the payments lock, and note on a replacement what is paid of it already.

    The lock is taken before issuing locks its scopes, as a payment does.
    """
    settles_something = draft.is_correction or draft.key.replaces_id
    is_penalty = LAYOUTS[draft.key.layout].is_penalty
    if settles_something or is_penalty or carryovers.select_meant_for(draft.document).exists():
        balances.lock()
    if draft.key.replaces_id and (prepaid := carryovers.sum_payments_for(draft.document)):
        # Under the lock, this is what will move to the document once it is issued.
        draft.document.terms["prepaid"] = f"{prepaid.figure:f}"


def settle_new_document(document: Document, **_signal: Any) -> None:
    balance = balances.open_balance(document)
    if document.cancels_id:
        if document.total:
            original = Balance.objects.get(pk=document.cancels_id)
            balances.set_off(original, balance, -document.total, document.issued_by, cancels=True)
            # The corrections that this frees may cancel one another.
            balances.apply_corrections([original])
        return
    carryovers.move_to(balance)
    balances.set_against_earlier(balance)
    if document.replaces_id:
        # The corrections of the cancelled document now amend this one.
        balances.apply_corrections([balance])
