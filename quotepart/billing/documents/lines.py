"""This module groups charges into a document's lines, so that an invoice stays short."""

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal

from quotepart.billing.activities import CHARGE_KINDS
from quotepart.billing.models import Charge, Line
from quotepart.billing.taxes import TaxTable, Treatment
from quotepart.core import french
from quotepart.core.money import ZERO, round_to_unit
from quotepart.core.text import in_french

MAX_LINES = 30
_MAX_CAUSES = 3

Group = tuple[Treatment, list[Charge]]

# These run from the most detailed to the least. An invoice takes the first that fits.
_GROUPINGS: tuple[Callable[[Charge], Hashable], ...] = (
    lambda charge: charge.pk,
    lambda charge: (charge.label, charge.unit_price, charge.due_on.replace(day=1)),
    lambda charge: charge.due_on.replace(day=1),
    lambda charge: charge.due_on.year,
    lambda charge: None,
)


def make_lines(
    charges: Sequence[Charge], taxes: TaxTable, may_group: bool
) -> list[tuple[Line, list[Charge]]]:
    """Return the lines with their charges, grouped to fit `MAX_LINES` if `may_group` allows."""
    treated = [(taxes.decide(charge).treatment, charge) for charge in charges]
    for grouping in _GROUPINGS:
        groups: dict[Hashable, Group] = {}
        may_fail = may_group and grouping is not _GROUPINGS[-1]
        for treatment, charge in treated:
            key = (charge.kind, treatment, charge.corrects_id is None, grouping(charge))
            groups.setdefault(key, (treatment, []))[1].append(charge)
            if may_fail and len(groups) > MAX_LINES:
                break
        else:
            break
    return [
        (build_line(position, treatment, members), members)
        for position, (treatment, members) in enumerate(groups.values(), start=1)
    ]


def build_line(position: int, treatment: Treatment, charges: list[Charge]) -> Line:
    first = charges[0]
    amount = sum((charge.amount for charge in charges), ZERO)
    line = Line(
        position=position,
        kind=first.kind,
        subject=first.subject if _all_alike(charges, "subject") else "",
        label=first.label,
        due_on=min(charge.due_on for charge in charges),
        last_due_on=max(charge.due_on for charge in charges),
        quantity=sum((charge.quantity for charge in charges), ZERO),
        unit=first.unit,
        unit_price=first.unit_price,
        amount=round_to_unit(amount, first.currency),
        **treatment._asdict(),
        explanation=first.explanation,
        terms=first.terms,
        details=first.details,
    )
    if not _all_alike(charges, "label"):
        line.label = in_french(CHARGE_KINDS[first.kind].label)
    if not (_all_alike(charges, "unit_price") and _all_alike(charges, "unit")):
        line.quantity, line.unit, line.unit_price = Decimal(1), "", line.amount
    if len(charges) > 1:
        line.terms, line.details = [], {}
        line.explanation = french.fill(
            "Somme de {count} montants, expliqués dans l'annexe.", count=french.number(len(charges))
        )
    if first.corrects_id:
        _describe_correction(line, charges)
    return line


def _describe_correction(line: Line, charges: list[Charge]) -> None:
    corrected = [charge.corrects.line for charge in charges if charge.corrects]
    line.corrected_numbers = sorted({each.document.number for each in corrected if each})
    previous = sum((charge.previous_amount or ZERO for charge in charges), ZERO)
    line.previous_amount = round_to_unit(previous, charges[0].currency)
    causes = list(dict.fromkeys(charge.cause for charge in charges))
    if len(causes) > _MAX_CAUSES:
        causes[_MAX_CAUSES:] = [french.fill("Autres motifs : voir l'annexe.")]
    line.cause = " ".join(causes)


def _all_alike(charges: list[Charge], name: str) -> bool:
    return len({getattr(charge, name) for charge in charges}) == 1
