"""This module describes an amount that a tariff's rules say is owed, before it is stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

Terms = Sequence[Sequence[str]]


class Identity(NamedTuple):
    """Two amounts with the same identity are the same debt.

    A change to any of these fields gives a reversal and a new charge.
    """

    key: str
    party_id: int
    kind: str
    currency: str
    due_on: date


class Item(NamedTuple):
    """An item is one of the sites, lines or points that a charge adds up."""

    reference: str
    place: str
    quantity: Decimal | int
    unit_price: Decimal

    @property
    def amount(self) -> Decimal:
        return self.quantity * self.unit_price


@dataclass(frozen=True, slots=True, kw_only=True)
class Owed:
    """This is an amount that the rules say is due. Its texts are French."""

    # The key must be stable within the scope. Build it from database ids, since references can be
    # edited.
    key: str
    party_id: int
    kind: str
    currency: str
    due_on: date
    amount: Decimal
    subject: str
    label: str
    explanation: str
    # These are the first and the last day that the amount pays for. Without them, it is earned on
    # the day when it is due.
    served: tuple[date, date] | None = None
    quantity: Decimal = Decimal(1)
    # Only a quantity that is measured has a unit. One that is counted has none.
    unit: str = ""
    unit_price: Decimal | None = None
    # Each term is a label and a value. A correction names the terms that changed.
    terms: Terms = ()
    # This holds whatever else the document's template needs, as JSON.
    details: Mapping[str, Any] = field(default_factory=dict)
    # It is called only when the charge is issued, to write the annex.
    items: Callable[[], Iterable[Item]] | None = None
    # A waiting amount stays off documents until what its kind `waits_for` has happened.
    is_waiting: bool = False

    @property
    def identity(self) -> Identity:
        return Identity(self.key, self.party_id, self.kind, self.currency, self.due_on)
