"""This module writes the CSV annex, which lists each site, line or point behind an invoice.

The annex's amounts add up to the invoice's net total.
"""

import csv
import json
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import chain, groupby
from typing import IO

from quotepart.billing.activities import ACTIVITIES, Period
from quotepart.billing.amounts import Item, Owed
from quotepart.billing.models import Charge, Document, Itemisation, Line, Scope
from quotepart.core.money import ZERO, trim
from quotepart.core.output.spreadsheets import csv_cell, escape_formula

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
    "taxes",
)
# Each change is an item, what a charge adds to it, and what was billed for it before.
Changes = Iterator[tuple[Item, Decimal, Decimal | None]]


def itemise(charges: Sequence[Charge], scopes: Mapping[int, Scope]) -> list[Itemisation]:
    """List the items of one party's charges as they are issued. The ledger keeps only sums."""
    made = []
    ordered = sorted(charges, key=lambda charge: (charge.scope_id, charge.due_on))
    for scope_id, group in groupby(ordered, key=lambda charge: charge.scope_id or 0):
        scope, own = scopes[scope_id], list(group)
        if (activity := ACTIVITIES[scope.activity]).has_items:
            parts = {key[: key.find("/") + 1] for key in (charge.key for charge in own)}
            findings = activity.compute(
                scope.key, Period(own[0].due_on, own[-1].due_on, tuple(parts))
            )
            owed = {each.identity: each.items for each in findings if isinstance(each, Owed)}
            made += [_pack_items(it, items()) for it in own if (items := owed.get(it.identity))]
    return made


def _pack_items(charge: Charge, listed: Iterable[Item]) -> Itemisation:
    items = list(listed)
    prices = Counter(item[2:] for item in items)
    total = sum((count * quantity * price for (quantity, price), count in prices.items()), ZERO)
    if total != charge.new_amount:
        raise ValueError(f"The items of {charge.identity} total {total}. Run `recompute --full`.")
    content = json.dumps(items, default=cache(str))
    return Itemisation(charge=charge, content=zlib.compress(content.encode(), 1))


def write_annex(document: Document, out: IO[str]) -> None:
    notes = (
        (None, "note", *[None] * 6, 0, None, escape_formula(note), None)
        for note in document.details.get("annex_notes", ())
    )
    charges = Charge.objects.filter(line__document=document).select_related(
        "line", "itemisation", "corrects__itemisation", "corrects__line__document"
    )
    ordered = charges.order_by("line__position", "due_on", "pk").iterator(20)
    list_items = _list_cancelled_items if document.cancels_id else _list_changed_items
    rows = (
        row
        for line, own in groupby(ordered, key=lambda charge: charge.line)
        if line
        for row in _build_line_rows(line, own, list_items)
    )
    # This avoids `write_csv` for speed: an annex may have millions of rows, whose cells mostly
    # repeat.
    csv.writer(out, lineterminator="\n").writerows(chain([COLUMNS], rows, notes))


def _build_line_rows(
    line: Line, charges: Iterable[Charge], list_items: Callable[[Charge], Changes]
) -> Iterator[Sequence[object]]:
    total, written = ZERO, cache(csv_cell)
    rates = (f"{it.name} {trim(it.percent):f}%" for it in line.taxes if it.percent is not None)
    taxes = escape_formula(" + ".join(rates))
    for charge in charges:
        total += charge.amount
        heading = (line.position, charge.kind, str(charge.due_on), escape_formula(charge.subject))
        explanation = escape_formula(charge.full_explanation)
        for item, amount, previous in list_items(charge):
            figures = map(written, (item.quantity, item.unit_price, amount, previous))
            yield (
                *heading,
                escape_formula(item.reference),
                escape_formula(item.place),
                *figures,
                explanation,
                taxes,
            )
            explanation = ""  # It is written once for all of a charge's items.
    if rounding := line.amount - total:
        yield (
            line.position,
            "rounding",
            *[None] * 6,
            f"{rounding:f}",
            None,
            "Arrondi de la ligne.",
            taxes,
        )


def _list_cancelled_items(mirror: Charge) -> Changes:
    """Yield the opposite of each row that the cancelled charge had in its own annex."""
    assert mirror.corrects
    for item, amount, _previous in _list_changed_items(mirror.corrects):
        yield item._replace(quantity=-item.quantity), -amount, amount


def _list_changed_items(charge: Charge) -> Changes:
    now = _unpack_items(charge)
    before = _unpack_items(charge.corrects) if charge.corrects else {}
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
    # After a cancellation, the items include corrections that other documents bear.
    listed_before = charge.corrects.new_amount if charge.corrects and before else ZERO
    if rest := listed_before - (charge.previous_amount or ZERO):
        yield Item("Rectifications portées sur d’autres documents", "", 1, rest), rest, None


def _unpack_items(charge: Charge) -> dict[str, Item]:
    if not hasattr(charge, "itemisation"):
        return {}
    rows = json.loads(zlib.decompress(charge.itemisation.content))
    number = cache(Decimal)
    return {row[0]: Item(row[0], row[1], number(row[2]), number(row[3])) for row in rows}
