"""This module holds the classes with which a tariff's `charges` module declares what it bills."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from quotepart.billing.amounts import Owed
from quotepart.billing.impact import Influencer, Reacher, due_from, from_day
from quotepart.core.models import Changeable
from quotepart.core.periods import months_from
from quotepart.core.text import Text

STANDARD_VAT_PERCENT = Decimal(20)


@dataclass(frozen=True)
class Layout:
    """A layout is a family of documents.

    One party's charges share a document if they share a layout.
    """

    code: str
    title: str
    template: str = "documents/invoice.html"
    is_letter: bool = False
    # This is −1 where the reader receives the money, and so expects to read positive sums.
    sign: int = 1
    # If set, each scope gets its own document, and its charges' subject is the contract's
    # reference.
    is_per_scope: bool = False
    # It takes a draft's charges, and returns as JSON what the template shows besides the lines.
    summarise: Callable[[Sequence[Any]], dict[str, Any]] | None = None
    # It takes that JSON, and returns what cannot be stored, such as a chart.
    illustrate: Callable[[Mapping[str, Any]], dict[str, Any]] | None = None
    # It takes scope keys and the day of issue, and returns the agreed payment delays, which replace
    # the issuer's.
    payment_days: Callable[[Sequence[str], date], Mapping[str, int | None]] | None = None
    # Penalties bear no discount, surcharge or interest of their own.
    is_penalty: bool = False


@dataclass(frozen=True)
class Funding:
    """This names the charges that fund a payout: those of `kind` in the same scope and pool."""

    kind: "ChargeKind"
    # It returns the pool of a payer's or a beneficiary's charge, from its key. All the charges of a
    # pool are due on the same day.
    pool: Callable[[str], str] = str


@dataclass(frozen=True)
class ChargeKind:
    code: str
    label: Text
    layout: Layout
    # A manager's tax settings replace these two defaults. The standard rate stands for the taxes of
    # the issuer's territory, another rate applies to charges in euros, and None means untaxed.
    account: str = "706"
    vat_percent: Decimal | None = STANDARD_VAT_PERCENT
    waits_for: Text = ""
    funding: Funding | None = None
    # If set, a charge's key may give it a rate or an account of its own: see `taxes.Override`.
    allows_override: bool = False


@dataclass(frozen=True)
class Period:
    """A period is the range of due dates to compute, both ends included."""

    first: date
    last: date
    # If given, only the amounts whose key starts with one of these are needed.
    parts: tuple[str, ...] = ()
    # This is the first day of the scope's whole history, if the period covers only part of it.
    origin: date | None = None

    @property
    def whole(self) -> "Period":
        return Period(self.origin or self.first, self.last)

    @property
    def is_empty(self) -> bool:
        return self.first > self.last

    def touches(self, key: str) -> bool:
        """Tell whether any amount whose key starts with `key` is needed."""
        parts = self.parts
        return not parts or key.startswith(parts) or any(part.startswith(key) for part in parts)

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def months_in_arrears(self, start: date, stop: date | None = None) -> Iterator[date]:
        """Yield the months from `start` until `stop` that fall due in this period.

        A month falls due on the 1st of the next.
        """
        first = self.first - timedelta(1) if self.first > start else start
        last = min(self.last.replace(day=1), stop or date.max) - timedelta(1)
        return months_from(first, last)


@dataclass(frozen=True)
class BillingWarning:
    """A warning draws attention to something, and holds nothing back."""

    message: Text
    link: str
    due_on: date | None = None


@dataclass(frozen=True)
class Problem:
    """A problem keeps an amount from being computed.

    The message says what to enter, and the link leads to where. Meanwhile, nothing is taken back
    from issued charges whose key starts with one of `holds`.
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
    """An activity tells billing which facts a tariff depends on, and how to compute its charges."""

    name: str
    label: Text
    kinds: Sequence[ChargeKind]
    # It returns the keys of all the scopes that the activity's facts form today.
    scope_keys: Callable[[], Iterable[object]]
    # Each model's function takes some of its rows, and returns the keys of the scopes that depend
    # on them.
    watches: Mapping[type, Callable[[Sequence[Any]], Iterable[object]]]
    # It returns all that one scope owes over a period. It reads facts and writes nothing.
    compute: Callable[[str, Period], Iterable[Finding]]
    # These kinds are pass-through money: in a scope, each day's sum is zero.
    balanced_kinds: Sequence[ChargeKind] = ()
    # The rows of these models concern only their own party, so no other's document may name them.
    confidential: Sequence[type] = ()
    # Set this if some of the activity's amounts list their `items`.
    has_items: bool = False
    # It takes a scope's key and one of its charges, and returns the facts and prices behind the
    # amount.
    sources: Callable[[str, Any], Iterable[Any]] = lambda _key, _charge: ()
    # It takes a party's id, and returns the references of its contracts that are invoiced
    # separately.
    contracts_of: Callable[[int], Iterable[str]] = lambda _party_id: ()
    # It takes a contract's reference and a day, and returns the payment delay that it then sets.
    payment_days_of: Callable[[str, date], int | None] = lambda _reference, _day: None
    # Each model's function returns the first due date that a change affects. If there is no such
    # function at all, scopes are always computed whole.
    reaches: Mapping[type, Reacher] = field(default_factory=dict)
    # For a model in `reaches`, the function returns the only key prefixes that a row affects.
    narrows: Mapping[type, Callable[[Any], Iterable[str]]] = field(default_factory=dict)
    # Each model's function returns the amounts whose corrections may cite a change as their cause.
    # By default, these are all the amounts that the change reaches.
    influences: Mapping[type, Influencer] = field(default_factory=dict)
    # Set this if each amount is for a month, and is due on the 1st of the next.
    bills_in_arrears: bool = False


ACTIVITIES: dict[str, Activity] = {}
CHARGE_KINDS: dict[str, ChargeKind] = {}
LAYOUTS: dict[str, Layout] = {}


def register(activity: Activity) -> Activity:
    for model in activity.watches:
        if issubclass(model, Changeable):
            activity = _watch_dated_changes(activity, model)
    ACTIVITIES[activity.name] = activity
    for kind in activity.kinds:
        register_kind(kind)
    return activity


def _watch_dated_changes(activity: Activity, model: type[Changeable]) -> Activity:
    """By default, make a dated change affect its subject's scopes from its month on."""
    kind, watch, narrow = model.change_model(), activity.watches[model], activity.narrows.get(model)
    from_its_month = from_day(lambda change: change.changed_on.replace(day=1))
    watches = {kind: lambda changes: watch([each.subject for each in changes])}
    reaches = {kind: from_its_month} if activity.reaches else {}
    narrows = {kind: lambda change: narrow(change.subject)} if narrow else {}
    # In arrears, the amount that is due on the day of a change is for the month before.
    delay = timedelta(1 if activity.bills_in_arrears else 0)
    influences = {kind: due_from(lambda old, new: from_its_month(old, new) + delay)}
    return replace(
        activity,
        watches={**watches, **activity.watches},
        reaches={**reaches, **activity.reaches},
        narrows={**narrows, **activity.narrows},
        influences={**influences, **activity.influences},
    )


def register_kind(kind: ChargeKind) -> ChargeKind:
    CHARGE_KINDS[kind.code] = kind
    LAYOUTS[kind.layout.code] = kind.layout
    return kind


def find_kinds_taxed_with(code: str) -> tuple[str, ...]:
    """Return the kinds that bear the same tax as this one, the payer's first.

    Pass-through money is billed and paid out with the same tax, or the two sums would differ.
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
