"""This module computes a document's VAT, which is rounded once per rate from rounded lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from quotepart.core.money import ZERO, round_to_unit, trim


@dataclass(frozen=True)
class VatSubtotal:
    # None means outside VAT, which is not the same as a rate of 0.
    percent: Decimal | None
    base: Decimal
    tax: Decimal
    # This part of `tax` gives back what the documents being cancelled had rounded.
    rounding: Decimal = ZERO

    def to_json(self) -> dict[str, str | None]:
        return {
            name: None if value is None else f"{trim(value):f}"
            for name, value in vars(self).items()
            if value or name != "rounding"
        }

    @classmethod
    def from_json(cls, stored: dict[str, str]) -> "VatSubtotal":
        percent = None if stored["percent"] is None else Decimal(stored["percent"])
        amounts = (Decimal(stored.get(name, 0)) for name in ("base", "tax", "rounding"))
        return cls(percent, *amounts)


def compute_vat_subtotals(
    lines: Iterable[tuple[Decimal | None, Decimal]], currency: str
) -> list[VatSubtotal]:
    """Return one subtotal per rate, the highest first, from each line's rate and amount."""
    bases: dict[Decimal | None, Decimal] = defaultdict(Decimal)
    for percent, amount in lines:
        bases[percent] += amount
    return [
        VatSubtotal(percent, base, round_to_unit(base * (percent or ZERO) / 100, currency))
        for percent, base in sorted(
            bases.items(), key=lambda item: (item[0] is None, -(item[0] or 0))
        )
    ]
