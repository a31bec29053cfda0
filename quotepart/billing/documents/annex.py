"""The CSV annex: each site, line or point behind an invoice. Its amounts add up to the net."""

import json
import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import IO

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.ledger.difference import Identity, Item, Owed
from quotepart.billing.ledger.recompute import period_of
from quotepart.billing.models import Charge, Document, Itemisation, Line, Scope
from quotepart.core.exports import Value, write_csv
from quotepart.core.money import ZERO, trim

COLUMNS = (
    "line",
    "kind",
    "due_on",
    "subject",
    "item",
    "place",
    "quantity",
    "unit_price",
    "amount",
    "previous_amount",
    "explanation",
)


class Itemiser:
    """Lists what each charge is made of, when it is issued: the ledger only keeps the sum."""

    def __init__(self) -> None:
        self._owed: dict[int, tuple[tuple[int, date | None], dict[Identity, Owed]]] = {}

    def itemise(self, charge: Charge, scope: Scope) -> Itemisation | None:
        if not ACTIVITIES[scope.activity].has_items:
            return None
        owed = self._owed_by(scope).get(charge.identity)
        if owed is None or owed.items is None:
            return None
        items = list(owed.items())
        rows = [
            (item.reference, item.place, str(item.quantity), str(item.unit_price)) for item in items
        ]
        total = sum((item.amount for item in items), ZERO)
        if total != charge.new_amount:
            raise ValueError(f"The items of {charge.identity} total {total}. Run `recompute`.")
        return Itemisation(charge=charge, content=zlib.compress(json.dumps(rows).encode(), 1))

    def _owed_by(self, scope: Scope) -> dict[Identity, Owed]:
        state = (scope.revision, scope.computed_until)
        if scope.pk not in self._owed or self._owed[scope.pk][0] != state:
            period = period_of(scope, scope.computed_until or date.min)
            findings = ACTIVITIES[scope.activity].compute(scope.key, period)
            owed = {each.identity: each for each in findings if isinstance(each, Owed)}
            self._owed[scope.pk] = (state, owed)
        return self._owed[scope.pk][1]


def write_annex(document: Document, out: IO[str]) -> None:
    notes = (
        (None, "note", *[None] * 6, 0, None, note)
        for note in document.details.get("annex_notes", ())
    )
    rows = (row for line in document.lines.all() for row in _line_rows(line))
    write_csv(COLUMNS, chain(rows, notes), out)


def _line_rows(line: Line) -> Iterator[Sequence[Value]]:
    total = ZERO
    charges = line.charges.select_related(
        "itemisation", "corrects__itemisation", "corrects__line__document"
    )
    for charge in charges.order_by("due_on", "pk").iterator(100):
        total += charge.amount
        explanation = charge.full_explanation
        for item, amount, previous in _changes(charge):
            yield (
                line.position,
                charge.kind,
                charge.due_on,
                charge.subject,
                item.reference,
                item.place,
                item.quantity,
                item.unit_price,
                amount,
                previous,
                explanation,
            )
            explanation = ""  # once for all of a charge's items
    if rounding := line.amount - total:
        yield (line.position, "rounding", *[None] * 6, rounding, None, "Arrondi de la ligne.")


def _changes(charge: Charge) -> Iterator[tuple[Item, Decimal, Decimal | None]]:
    """Each item as it now stands, what this charge adds to it, and what was billed before."""
    now = _items(charge)
    before = _items(charge.corrects) if charge.corrects else {}
    if not now and not before:
        whole = Item("", "", trim(charge.quantity), charge.unit_price)
        yield whole, charge.amount, charge.previous_amount
        return
    for reference, item in now.items():
        previous = before[reference].amount if reference in before else None
        if item.amount != previous:
            yield item, item.amount - (previous or ZERO), previous
    for reference, item in before.items():
        if reference not in now:
            yield item._replace(quantity=ZERO), -item.amount, item.amount


def _items(charge: Charge) -> dict[str, Item]:
    if not hasattr(charge, "itemisation"):
        return {}
    rows = json.loads(zlib.decompress(charge.itemisation.content))
    return {row[0]: Item(row[0], row[1], Decimal(row[2]), Decimal(row[3])) for row in rows}
