"""What a business app tells billing about itself, from its `charges` module."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from quotepart.billing.amounts import Owed
from quotepart.billing.impact import Influencer, Reacher
from quotepart.core.periods import months_from
from quotepart.core.text import Text

STANDARD_VAT_PERCENT = Decimal(20)


@dataclass(frozen=True)
class Layout:
    """A family of documents. One party's charges share a document if they share a layout."""

    code: str
    title: str
    template: str = "documents/invoice.html"
    is_letter: bool = False
    # −1 where the reader is the one who receives, and expects to read positive sums.
    sign: int = 1
    # One document for each scope, whose charges' subject is then the contract's reference.
    is_per_scope: bool = False
    # From a draft's charges, whatever the template shows besides the lines, as JSON.
    summarise: Callable[[Sequence[Any]], dict[str, Any]] | None = None
    # From that JSON, what cannot be stored, such as a chart.
    illustrate: Callable[[Mapping[str, Any]], dict[str, Any]] | None = None
    # From scopes' keys and the day of issue, the delays agreed in place of the issuer's.
    payment_days: Callable[[Sequence[str], date], Mapping[str, int | None]] | None = None
    # Penalties bear no discount, surcharge or interest of their own.
    is_penalty: bool = False


@dataclass(frozen=True)
class Funding:
    """Says whose payment a sum is paid out from: charges of `kind` in the same scope and pool."""

    kind: "ChargeKind"
    # From a charge's key, on either side. A pool is due on one day.
    pool: Callable[[str], str] = str


@dataclass(frozen=True)
class ChargeKind:
    code: str
    label: Text
    layout: Layout
    # Defaults, which a manager's settings replace. The rate is for the euro; None is outside VAT.
    account: str = "706"
    vat_percent: Decimal | None = STANDARD_VAT_PERCENT
    waits_for: Text = ""
    funding: Funding | None = None


@dataclass(frozen=True)
class Period:
    """The due dates to compute, both ends included."""

    first: date
    last: date
    # If given, only the amounts whose key starts with one of these are needed.
    parts: tuple[str, ...] = ()
    # The first day of the scope's whole history, where this is only a window on it.
    origin: date | None = None

    @property
    def whole(self) -> "Period":
        return Period(self.origin or self.first, self.last)

    @property
    def is_empty(self) -> bool:
        return self.first > self.last

    def touches(self, key: str) -> bool:
        """Whether any amount whose key starts like this is needed."""
        parts = self.parts
        return not parts or key.startswith(parts) or any(part.startswith(key) for part in parts)

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def months_in_arrears(self, start: date, stop: date | None = None) -> Iterator[date]:
        """The months from `start` until `stop` whose next month's 1st is in the period."""
        first = self.first - timedelta(1) if self.first > start else start
        last = min(self.last.replace(day=1), stop or date.max) - timedelta(1)
        return months_from(first, last)


@dataclass(frozen=True)
class BillingWarning:
    """A warning: it holds nothing back."""

    message: Text
    link: str
    due_on: date | None = None


@dataclass(frozen=True)
class Problem:
    """Something that cannot be computed. The message says what to enter, and the link where.

    Meanwhile, nothing is taken back from issued charges whose key starts with one of `holds`.
    """

    message: Text
    link: str
    holds: tuple[str, ...]
    due_on: date | None = None


# Tariffs written for the first release use this name.
Doubt = BillingWarning

Finding = Owed | Problem | BillingWarning


@dataclass(frozen=True)
class Activity:
    name: str
    label: Text
    kinds: Sequence[ChargeKind]
    # The keys of all the scopes that its facts form today.
    scope_keys: Callable[[], Iterable[object]]
    # For each model, the keys of the scopes that depend on some of its rows.
    watches: Mapping[type, Callable[[Sequence[Any]], Iterable[object]]]
    # All that one scope owes over a period. It reads facts and writes nothing.
    compute: Callable[[str, Period], Iterable[Finding]]
    # Kinds whose money only passes through: in a scope, each day's sum is zero.
    balanced_kinds: Sequence[ChargeKind] = ()
    # Models whose rows are their own party's business: no other's document may name them.
    confidential: Sequence[type] = ()
    # Whether some of its amounts list their `items`.
    has_items: bool = False
    # From a scope's key and one of its charges, the facts and prices that the amount rests on.
    sources: Callable[[str, Any], Iterable[Any]] = lambda _key, _charge: ()
    # From a party's id, the references of its contracts that are invoiced one by one.
    contracts_of: Callable[[int], Iterable[str]] = lambda _party_id: ()
    # For a model, the first due date that a change affects. Without any, scopes are computed whole.
    reaches: Mapping[type, Reacher] = field(default_factory=dict)
    # For a model among those, the starts of the only keys that one of its rows affects.
    narrows: Mapping[type, Callable[[Any], Iterable[str]]] = field(default_factory=dict)
    # For a model, the amounts whose corrections may cite a change. By default, all that it reaches.
    influences: Mapping[type, Influencer] = field(default_factory=dict)
    # Whether each of its amounts is for a month, and due on the 1st of the next.
    bills_in_arrears: bool = False


ACTIVITIES: dict[str, Activity] = {}
CHARGE_KINDS: dict[str, ChargeKind] = {}
LAYOUTS: dict[str, Layout] = {}


def register(activity: Activity) -> Activity:
    ACTIVITIES[activity.name] = activity
    for kind in activity.kinds:
        register_kind(kind)
    return activity


def register_kind(kind: ChargeKind) -> ChargeKind:
    CHARGE_KINDS[kind.code] = kind
    LAYOUTS[kind.layout.code] = kind.layout
    return kind


def taxed_with(code: str) -> tuple[str, ...]:
    """Return the kinds that bear the same tax as this one, the payer's first.

    Money that passes through is billed and paid out with the same tax, or the two would differ.
    """
    funding = CHARGE_KINDS[code].funding
    paid_in = funding.kind.code if funding else code
    paid_out = (
        kind.code
        for kind in CHARGE_KINDS.values()
        if kind.funding and kind.funding.kind.code == paid_in
    )
    return (paid_in, *paid_out)


def charge_kind_choices() -> list[tuple[str, Text]]:
    return [(kind.code, kind.label) for kind in CHARGE_KINDS.values()]
