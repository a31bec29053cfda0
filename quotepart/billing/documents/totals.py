"""This module computes a document's taxes. Each is rounded once, from the rounded lines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from quotepart.billing.models import Document, Line
from quotepart.core.money import ZERO, round_to_unit, trim
from quotepart.core.taxes import Tax


@dataclass(frozen=True)
class TaxSubtotal:
    """A line with several taxes counts in the base of each, so bases need not add up to the net."""

    tax: Tax
    base: Decimal
    amount: Decimal
    # This part of `amount` gives back what the documents being cancelled had rounded.
    rounding: Decimal = ZERO

    def to_json(self) -> dict[str, str | None]:
        sums = {"base": self.base, "tax": self.amount}
        sums |= {"rounding": self.rounding} if self.rounding else {}
        return self.tax.to_json() | {name: f"{trim(value):f}" for name, value in sums.items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        sums = (Decimal(stored.get(name, 0)) for name in ("base", "tax", "rounding"))
        return cls(Tax.from_json(stored), *sums)


def read_subtotals(document: Document) -> list[TaxSubtotal]:
    return [TaxSubtotal.from_json(stored) for stored in document.vat]


def compute_subtotals(lines: Iterable[Line], currency: str) -> list[TaxSubtotal]:
    bases: dict[Tax, Decimal] = defaultdict(Decimal)
    for line in lines:
        for tax in line.taxes:
            bases[tax] += line.amount
    return [
        TaxSubtotal(tax, base, round_to_unit(base * (tax.percent or ZERO) / 100, currency))
        for tax, base in sorted(bases.items(), key=lambda item: item[0].sort_key)
    ]
