"""This module describes a tax on a line, or the reason why a line bears none."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from enum import StrEnum
from typing import Any, Self

from quotepart.core.folding import fold
from quotepart.core.money import total_of, trim

VAT = "TVA"
VAT_ACCOUNT = "445710"


class Exemption(StrEnum):
    # The charge is not a taxable supply, as with a penalty or money that passes through.
    OUT_OF_SCOPE = ""
    # The issuer's territory has no such tax.
    TERRITORY = "territory"
    # The customer is a foreign business, which declares the tax itself.
    REVERSE_CHARGE = "reverse_charge"
    # The customer is abroad, where the issuer's taxes do not apply.
    ABROAD = "abroad"


@dataclass(frozen=True)
class Tax:
    """Two taxes are the same if a document adds up their bases, whatever their accounts."""

    # None means that no tax applies, which is not the same as a rate of 0.
    percent: Decimal | None = None
    name: str = VAT
    exemption: str = Exemption.OUT_OF_SCOPE
    account: str = field(default=VAT_ACCOUNT, compare=False)
    # This is the issuer's registration number for a tax that its territory does not list.
    number: str = field(default="", compare=False)

    def to_json(self) -> dict[str, str | None]:
        """Return the percentage, and whatever else differs from plain VAT."""
        others = (it for it in fields(self)[1:] if getattr(self, it.name) != it.default)
        percent = None if self.percent is None else f"{trim(self.percent):f}"
        return {"percent": percent, **{it.name: str(getattr(self, it.name)) for it in others}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        percent = None if stored["percent"] is None else Decimal(stored["percent"])
        others = {it.name: stored[it.name] for it in fields(cls)[1:] if it.name in stored}
        return cls(percent, **others)

    @property
    def sort_key(self) -> tuple[object, ...]:
        """Taxes are listed by name, the highest rate first, and what is untaxed comes last."""
        return self.percent is None, self.name, -(self.percent or 0), self.exemption


# A line has at least one item. If it is untaxed, its only item says why.
Taxes = tuple[Tax, ...]
UNTAXED: Taxes = (Tax(),)


def simplify_tax_name(name: str) -> str:
    """Return what all spellings of a name have in common, such as "T.V.A." and "tva"."""
    return fold(name).replace(" ", "")


def add_up_rates(taxes: Iterable[Tax]) -> Decimal | None:
    """Return the combined rate, since each tax is on the price before tax, or None if untaxed."""
    percents = [tax.percent for tax in taxes if tax.percent is not None]
    return total_of(percents) if percents else None
