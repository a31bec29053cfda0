"""An amount that a tariff's rules say is owed, before the ledger stores it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

Terms = Sequence[Sequence[str]]


class Identity(NamedTuple):
    """What makes two amounts the same debt. A change here is a reversal and a new charge."""

    key: str
    party_id: int
    kind: str
    currency: str
    due_on: date


class Item(NamedTuple):
    """One of the sites, lines or points that a charge adds up."""

    reference: str
    place: str
    quantity: Decimal | int
    unit_price: Decimal

    @property
    def amount(self) -> Decimal:
        return self.quantity * self.unit_price


@dataclass(frozen=True, slots=True, kw_only=True)
class Owed:
    """An amount that the rules say is due. Its texts are French."""

    # Stable within the scope: build it from database ids, since references can be edited.
    key: str
    party_id: int
    kind: str
    currency: str
    due_on: date
    amount: Decimal
    subject: str
    label: str
    explanation: str
    quantity: Decimal = Decimal(1)
    # Of a quantity that is measured, and not counted.
    unit: str = ""
    unit_price: Decimal | None = None
    # Pairs of a label and a value. A correction names those that changed.
    terms: Terms = ()
    # Whatever else the document's template needs, as JSON.
    details: Mapping[str, Any] = field(default_factory=dict)
    # Called only when the charge is issued, to write the annex.
    items: Callable[[], Iterable[Item]] | None = None
    # It stays off documents until what its kind `waits_for` has happened.
    is_waiting: bool = False

    @property
    def identity(self) -> Identity:
        return Identity(self.key, self.party_id, self.kind, self.currency, self.due_on)
