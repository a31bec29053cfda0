"""This module works out how a scope's pending charges must change."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_

from django.db.models import Q

from quotepart.billing.activities import Period
from quotepart.billing.amounts import Owed
from quotepart.billing.ledger.billed import Billed, read_billed
from quotepart.billing.ledger.causes import cite_changes
from quotepart.billing.ledger.difference import Difference, describe_cause, find_differences
from quotepart.billing.models import Charge, Scope
from quotepart.core import french
from quotepart.core.db.batches import batches
from quotepart.core.db.bulk import Rows
from quotepart.core.money import ZERO

_COMPARED = [field.attname for field in Charge._meta.concrete_fields if not field.primary_key]
_NEVER_BILLED = Billed(ZERO, None)


@dataclass(frozen=True)
class Plan:
    """A plan lists the pending charges to delete and to insert.

    It is made without a lock, so that applying it holds one as briefly as possible.
    """

    obsolete: list[int]
    new: Rows
    # A problem holds back the correction of the issued charges with these key prefixes.
    held: set[str]

    def apply(self) -> None:
        for ids in batches(self.obsolete):
            Charge.objects.filter(pk__in=ids).delete()
        self.new.insert()


def plan_pending(
    scope: Scope, window: Period, bills_from: date, owed: Sequence[Owed], held: tuple[str, ...]
) -> Plan:
    """Plan the changes to a window's pending charges. Those that are right are left alone."""
    charges = scope.charges.filter(due_on__range=(window.first, window.last))
    if window.parts:
        charges = charges.filter(reduce(or_, (Q(key__startswith=part) for part in window.parts)))
    documented = read_billed(charges)
    # Before `bills_from`, this system corrects only what it issued itself.
    owed = [item for item in owed if item.due_on >= bills_from or item.identity in documented]
    found = [
        difference
        for difference in find_differences(
            owed, {key: row.amount for key, row in documented.items()}
        )
        if not (difference.takes_back and difference.identity.key.startswith(held))
    ]
    touched = [documented[item.identity] for item in found if item.identity in documented]
    issued = Charge.objects.select_related("line").in_bulk(
        [pk for each in touched for pk in (each.last_id, each.cancelled_id) if pk]
    )
    pending = {charge.identity: charge for charge in charges.pending()}
    changes = list(scope.changes.order_by("pk")) if issued else []

    new = []
    for difference in found:
        stored = pending.get(difference.identity)
        billed = documented.get(difference.identity, _NEVER_BILLED)
        if billed.last_id and (billed.has_original or not difference.owed):
            notes = cite_changes(changes, difference.identity)
            facts = _list_changed_facts(difference, stored, notes)
            charge = _build_correction(scope, difference, issued[billed.last_id], facts)
        else:
            charge = _build_original(scope, difference)
        if billed.cancelled_id:
            _mark_as_rebilled(charge, issued[billed.cancelled_id])
        if stored and all(getattr(stored, name) == getattr(charge, name) for name in _COMPARED):
            del pending[difference.identity]
        else:
            new.append(charge)
    held_keys = [identity.key for identity in documented if identity.key.startswith(held)]
    awaited = {prefix for prefix in held if any(key.startswith(prefix) for key in held_keys)}
    return Plan([charge.pk for charge in pending.values()], Rows(new), awaited)


def _list_changed_facts(
    difference: Difference, stored: Charge | None, notes: list[str]
) -> list[str]:
    """Return the facts that were saved just before each change of this amount.

    A fact that was saved later and did not change the amount is left out.
    """
    if stored is None:
        return notes
    if stored.amount == difference.amount:
        return stored.changed_facts
    return list(dict.fromkeys([*stored.changed_facts, *notes]))


def _build_charge(scope: Scope, owed: Owed) -> Charge:
    served_from, served_until = owed.served or (owed.due_on, owed.due_on)
    return Charge(
        scope_id=scope.pk,
        **owed.identity._asdict(),
        subject=owed.subject,
        label=owed.label,
        served_from=served_from,
        served_until=served_until,
        quantity=owed.quantity,
        unit=owed.unit,
        unit_price=owed.amount if owed.unit_price is None else owed.unit_price,
        amount=owed.amount,
        explanation=owed.explanation,
        is_waiting=owed.is_waiting,
        # These take the form in which the database returns them, so that they compare equal.
        terms=[list(term) for term in owed.terms],
        details=json.loads(json.dumps(owed.details)) if owed.details else {},
    )


def _build_original(scope: Scope, difference: Difference) -> Charge:
    """Build a charge that corrects nothing, and so takes the taxes that are now set."""
    assert difference.owed
    charge = _build_charge(scope, difference.owed)
    if corrections := difference.documented:
        # Its first document is cancelled, but the corrections of that document still stand.
        charge.amount, charge.previous_amount = difference.amount, corrections
        if charge.unit_price and charge.amount % charge.unit_price == 0:
            charge.quantity = charge.amount / charge.unit_price
        else:
            charge.quantity, charge.unit, charge.unit_price = Decimal(1), "", charge.amount
        charge.explanation = french.fill(
            "{explanation} Ce total de {owed} comprend {corrections} de rectifications déjà "
            "émises, qui restent valables : cette ligne porte donc {amount}.",
            explanation=charge.explanation,
            owed=french.money(difference.owed.amount, charge.currency),
            corrections=french.money(corrections, charge.currency),
            amount=french.money(charge.amount, charge.currency),
        )
    return charge


def _mark_as_rebilled(charge: Charge, cancelled: Charge) -> None:
    """Send a charge to the document that replaces the cancelled one, with its reason if it has."""
    assert cancelled.line
    charge.replaces_id = cancelled.line.document_id
    if charge.corrects_id and charge.amount == cancelled.amount:
        charge.changed_facts = cancelled.changed_facts
        charge.cause = cancelled.cause or french.fill(
            "Ce montant figurait sur le document annulé, et une rectification l'a déjà repris."
        )


def _build_correction(
    scope: Scope, difference: Difference, last: Charge, facts: list[str]
) -> Charge:
    if difference.owed:
        charge = _build_charge(scope, difference.owed)
    else:
        charge = Charge(
            scope=scope,
            **difference.identity._asdict(),
            subject=last.subject,
            label=last.label,
            served_from=last.served_from,
            served_until=last.served_until,
            details=last.details,
        )
    charge.amount = difference.amount
    price = charge.unit_price if difference.owed else last.unit_price
    if price and price == last.unit_price and charge.amount % price == 0:
        charge.quantity, charge.unit, charge.unit_price = charge.amount / price, last.unit, price
    else:
        charge.quantity, charge.unit, charge.unit_price = Decimal(1), "", charge.amount
    charge.is_waiting &= not difference.takes_back
    charge.corrects = last
    charge.previous_amount = difference.documented
    charge.changed_facts = facts
    charge.cause = describe_cause(difference, last.terms, facts)
    return charge
