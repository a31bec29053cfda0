"""This module adds the cents that make a cancellation the exact opposite of what it cancels.

Each document rounds its own lines and taxes, so three invoices need not add up to the one credit
note that cancels them all. That credit note gives back what was really billed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, register_kind
from quotepart.billing.documents.adjustments import NO_DOCUMENT, Grouped
from quotepart.billing.documents.cancellation import is_wholly_cancelled
from quotepart.billing.documents.corrections import find_families, read_party_links
from quotepart.billing.documents.lines import build_line
from quotepart.billing.documents.totals import TaxSubtotal, compute_subtotals, read_subtotals
from quotepart.billing.models import Charge, Document, Line
from quotepart.billing.taxes import Treatment
from quotepart.core import french
from quotepart.core.money import total_of
from quotepart.core.taxes import UNTAXED, Tax
from quotepart.core.text import in_french

# Its line takes the taxes and the account of the lines that it rounds.
ROUNDING = register_kind(
    ChargeKind("terms.rounding", _("Rounding of cancelled documents"), NO_DOCUMENT)
)


@dataclass(frozen=True)
class Cancellation:
    """This holds the documents that a draft wholly cancels, and the draft's other charges."""

    document_ids: list[int]
    other_charges: list[Charge]


def find_cancellation(charges: Sequence[Charge]) -> Cancellation | None:
    corrected = [
        (charge, charge.corrects.line.document_id)
        for charge in charges
        if charge.corrects_id and charge.corrects and charge.corrects.line
    ]
    reversed_ids = {pk for charge, pk in corrected if not charge.new_amount}
    if not reversed_ids:
        return None
    cancelled: set[int] = set()
    for family in find_families(
        reversed_ids, read_party_links(charges[0].party_id, both_ways=True)
    ):
        if is_wholly_cancelled(family, [charge for charge, pk in corrected if pk in family]):
            cancelled |= family
    cancelling = {charge.pk for charge, pk in corrected if pk in cancelled}
    others = [charge for charge in charges if charge.pk not in cancelling]
    return Cancellation(sorted(cancelled), others) if cancelled else None


def add_rounding_lines(
    grouped: Grouped, other_lines: Sequence[Line], cancellation: Cancellation
) -> tuple[Grouped, list[TaxSubtotal]]:
    """Return the draft's lines, with any rounding lines added, and its taxes.

    Together they come to `other_lines` less all that the cancelled documents billed.
    """
    last = grouped[-1][1][-1]
    lines = [line for line, _charges in grouped]
    billed = Line.objects.filter(document__in=cancellation.document_ids).defer("details", "terms")
    gaps: dict[Treatment, Decimal] = defaultdict(Decimal)
    for sign, listed in ((1, other_lines), (-1, [*billed, *lines])):
        for line in listed:
            gaps[Treatment(line.taxes, line.account)] += sign * line.amount
    due = _find_taxes_due(other_lines, cancellation, last.currency)
    shown = {tax for treatment, gap in gaps.items() if gap for tax in treatment.taxes}
    shown |= {tax for line in lines for tax in line.taxes}
    # An invoice cannot show a tax that none of its lines bears.
    stray = total_of(amount for tax, amount in due.items() if tax not in shown)
    gaps[Treatment(UNTAXED, lines[0].account)] += stray

    for treatment, amount in gaps.items():
        if amount:
            charge = _build_rounding(last, amount)
            grouped = [*grouped, (build_line(len(grouped) + 1, treatment, [charge]), [charge])]
    return grouped, [
        replace(each, amount=due[each.tax], rounding=due[each.tax] - each.amount)
        for each in compute_subtotals((line for line, _own in grouped), last.currency)
    ]


def _find_taxes_due(
    other_lines: Sequence[Line], cancellation: Cancellation, currency: str
) -> dict[Tax, Decimal]:
    due: dict[Tax, Decimal] = defaultdict(Decimal)
    for each in compute_subtotals(other_lines, currency):
        due[each.tax] += each.amount
    for document in Document.objects.filter(pk__in=cancellation.document_ids).only("vat"):
        for each in read_subtotals(document):
            due[each.tax] -= each.amount
    return due


def _build_rounding(last: Charge, amount: Decimal) -> Charge:
    return Charge(
        key=ROUNDING.code,
        party_id=last.party_id,
        kind=ROUNDING.code,
        label=in_french(ROUNDING.label),
        due_on=last.due_on,
        served_from=timezone.localdate(),
        served_until=timezone.localdate(),
        quantity=Decimal(1),
        unit_price=amount,
        amount=amount,
        currency=last.currency,
        explanation=french.fill(
            "Chaque document annulé avait arrondi ses propres montants : "
            "cette ligne en reprend l'écart."
        ),
    )
