"""This module cancels a document with its mirror, and makes its charges pending again.

The mirror's charges are the opposites of the original's. The ledger then finds that nothing of them
is on documents, and bills them again like any other difference.
"""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any, TypeVar

from django.db.models import F
from django.utils import timezone

from quotepart.billing.documents.issuing import seal
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.impact import Reach
from quotepart.billing.ledger.staleness import mark_stale
from quotepart.billing.models import Charge, Document, Line, Party, Scope
from quotepart.core import french
from quotepart.core.db.batches import batches
from quotepart.core.db.bulk import insert_all
from quotepart.core.db.locks import lock_together
from quotepart.core.models import User

Type = Document.Type
Row = TypeVar("Row", Charge, Line)

# Each type has the type of its mirror, and the words that name it in the mirror's title.
MIRRORS: dict[str, tuple[Type, str]] = {
    Type.INVOICE: (Type.CREDIT_NOTE, "de la facture"),
    Type.CREDIT_NOTE: (Type.INVOICE, "de l'avoir"),
    Type.SETTLEMENT_LETTER: (Type.SETTLEMENT_LETTER, "du décompte"),
}
_POSTAL_FIELDS = ("address", "postcode", "city")


def issue_mirror(original: Document, party: Party, reason: str, user: User | None) -> Document:
    """Issue to `party` the document that cancels this one. Call it inside a transaction."""
    charges = list(Charge.objects.filter(line__document=original).order_by("pk"))
    computed = [charge for charge in charges if charge.scope_id]
    scope_ids = {charge.scope_id or 0 for charge in computed}
    lock_together(Scope, scope_ids)
    Scope.objects.filter(pk__in=scope_ids).update(edition=F("edition") + 1)
    mark_stale(scope_ids, Reach(min(charge.due_on for charge in charges)))
    _put_back(computed, original)

    lines, opposites = list(original.lines.all()), defaultdict(list)
    for charge in charges:
        opposites[charge.line_id].append(_mirror_charge(charge, reason))
    mirror = _mirror_document(original, party, reason)
    seal(
        mirror,
        [_mirror_line(line, original) for line in lines],
        [opposites[line.pk] for line in lines],
        user,
    )
    return mirror


def _put_back(charges: Sequence[Charge], original: Document) -> None:
    """Make copies of these charges pending, so that they show as awaited from this moment.

    Their scopes are stale, so the ledger brings the copies up to date before any is issued.
    """
    pending = Charge.objects.pending().filter(
        scope__in={charge.scope_id for charge in charges},
        due_on__in={charge.due_on for charge in charges},
    )
    stored = {(each.scope_id, each.identity): each for each in pending}
    obsolete, copies = [], []
    for charge in charges:
        other = stored.get((charge.scope_id, charge.identity))
        if other is None or other.replaces_id is None:
            obsolete += [other.pk] if other else []
            copies.append(_copy(charge, line_id=None, replaces_id=original.pk))
    for ids in batches(obsolete):
        Charge.objects.filter(pk__in=ids).delete()
    insert_all(copies)


def _mirror_document(original: Document, party: Party, reason: str) -> Document:
    mirror_type, naming = MIRRORS[original.type]
    opposite_taxes = (
        replace(each, base=-each.base, amount=-each.amount, rounding=-each.rounding)
        for each in read_subtotals(original)
    )
    return Document(
        type=mirror_type,
        issued_on=timezone.localdate(),
        layout=original.layout,
        title=french.fill(f"Annulation {naming} {{number}}", number=original.number),
        contract=original.contract,
        party=party,
        issuer=original.issuer,
        recipient=_readdress(original.recipient, party),
        currency=original.currency,
        net=-original.net,
        tax=-original.tax,
        total=-original.total,
        vat=[each.to_json() for each in opposite_taxes],
        mentions=original.mentions,
        details={"reason": reason, "order_number": original.details.get("order_number", "")},
        terms={name: it for name, it in original.terms.items() if name.startswith("addressee")},
        cancels=original,
    )


def _readdress(recipient: dict[str, Any], party: Party) -> dict[str, Any]:
    """Keep the name and the numbers that were billed, at the address that reaches the party now."""
    is_usable = party.country == recipient["country"] and party.address and party.city
    return recipient | {name: getattr(party, name) for name in _POSTAL_FIELDS if is_usable}


def _mirror_line(line: Line, original: Document) -> Line:
    return _copy(
        line,
        quantity=-line.quantity,
        amount=-line.amount,
        previous_amount=line.amount,
        corrected_numbers=[original.number],
        cause="",
    )


def _mirror_charge(charge: Charge, reason: str) -> Charge:
    return _copy(
        charge,
        quantity=-charge.quantity,
        amount=-charge.amount,
        previous_amount=charge.amount,
        corrects_id=charge.pk,
        replaces_id=None,
        changed_facts=[],
        cause=french.fill("Document annulé : {reason}.", reason=reason.rstrip(".")),
    )


def _copy(row: Row, **values: Any) -> Row:
    """Return an unsaved copy of a row, with these other values."""
    other = copy(row)
    other.pk, other._state.adding = None, True
    for name, value in values.items():
        setattr(other, name, value)
    return other
