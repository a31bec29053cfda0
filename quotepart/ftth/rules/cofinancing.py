"""This module computes a step's price per dwelling, and shares its contribution (§1.2 to §1.7)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import LEDGER_PLACES, ZERO, share_out
from quotepart.core.periods import calendar_months
from quotepart.ftth.rules.engagements import Step
from quotepart.ftth.rules.offer import (
    CONSUMER_PRICES,
    WAGES,
    Ageing,
    Degressivity,
    Index,
    Offer,
    Price,
    ageing,
    unit_price,
)

COVERED = "dwelling.covered"
CONNECTABLE = "dwelling.connectable"
THIRD_PARTY = "dwelling.third_party"


class Lot(NamedTuple):
    """A lot adds up the dwellings of the PMs, or the sites, with the same dates and cabling."""

    item: str
    installed_on: date
    available_on: date
    dwellings: int
    # Such a lot holds what changes added to its assets' dwellings. It may be negative.
    is_change: bool = False


@dataclass(slots=True)
class Batch:
    """A batch groups the lots that one step pays for at one price on one day."""

    item: str
    # This is the first day of installation that has this price. It goes into the charge's key.
    installed_on: date
    due_on: date
    lots: list[Lot] = field(default_factory=list)

    @property
    def dwellings(self) -> int:
        return sum(lot.dwellings for lot in self.lots)


@dataclass(frozen=True)
class Coefficient:
    """This is the ex post coefficient, C(X,Y) in §1.2.3.

    Each pair of indices holds the value at the installation, then the value at the engagement.
    """

    since: date
    ageing: Ageing
    wages: tuple[Index, Index]
    consumer_prices: tuple[Index, Index]
    wage_share_percent: Decimal

    @property
    def value(self) -> Fraction:
        wage_share = Fraction(self.wage_share_percent) / 100
        return self.ageing.value * min(
            1 + (_growth(*self.wages) - 1) * wage_share, _growth(*self.consumer_prices)
        )


@dataclass(frozen=True)
class Base:
    """This is B, the dwelling price at installation, for a step's added rate (§1.2.1, §1.5)."""

    price: Price
    added_percent: int
    tranche_percent: int
    moderation: Degressivity | None

    def times(self, coefficient: Fraction | Decimal | int) -> Decimal:
        """Return the unit price for B multiplied by that coefficient, after any degressivity."""
        tranches = Fraction(self.added_percent, self.tranche_percent)
        exact = Fraction(self.price.amount) * tranches * Fraction(coefficient)
        return unit_price(exact, self.moderation)


@dataclass(frozen=True)
class Quota:
    """A quota is one operator's weight in the sharing of a contribution (§1.7)."""

    operator: str
    # Each of the operator's steps gives one pair: its discount Ci and the rate that it added.
    parts: tuple[tuple[Decimal, int], ...]

    @property
    def weight(self) -> Decimal:
        return sum((discount * percent for discount, percent in self.parts), ZERO)


def is_ab_initio(step: Step, installed_on: date, deadline: date | None) -> bool:
    """Tell whether the step was received by the installation, or by the zone's deadline."""
    return step.received_on <= max(installed_on, deadline or installed_on)


def group_into_batches(
    step: Step, lots: Iterable[Lot], offer: Offer, cuts: Sequence[date] = ()
) -> list[Batch]:
    """Group the lots that a step pays for by item, price and due date.

    Within a month of installation, only a new grid or an engagement can change a price. `cuts`
    gives more days on which a new batch must start.
    """
    starts: dict[tuple[str, date], date] = {}
    batches: dict[tuple[str, date, date], Batch] = {}
    for lot in lots:
        due_on = max(step.received_on, lot.available_on)
        if due_on >= step.ends_on:
            continue
        if lot[:2] not in starts:
            grids = (price.valid_from for price in offer.prices_of(lot.item))
            days = (lot.installed_on.replace(day=1), step.received_on, *cuts, *grids)
            starts[lot[:2]] = max(day for day in days if day <= lot.installed_on)
        key = (lot.item, starts[lot[:2]], due_on)
        if key not in batches:
            batches[key] = Batch(*key)
        batches[key].lots.append(lot)
    return list(batches.values())


def base_of(step: Step, batch: Batch, offer: Offer) -> Base:
    price = offer.price(batch.item, batch.installed_on)
    return Base(
        price, step.added_percent, offer.terms.tranche_percent, offer.moderation(batch.due_on)
    )


def ex_post_coefficient(
    step: Step, installed_on: date, deadline: date | None, offer: Offer
) -> Coefficient:
    """Return the ex post coefficient of a step received after the installation (§1.2.3).

    The first and the last month both count. For what was installed before the ab initio deadline,
    the months count from that deadline.
    """
    since, until = max(installed_on, deadline or installed_on), step.received_on
    return Coefficient(
        since,
        ageing(offer.terms.ex_post_table, calendar_months(since, until) + 1),
        (offer.index(WAGES, since), offer.index(WAGES, until)),
        (offer.index(CONSUMER_PRICES, since), offer.index(CONSUMER_PRICES, until)),
        offer.terms.wage_share_percent,
    )


def earlier_steps(paying: Step, steps: Sequence[Step]) -> list[Step]:
    """Return the steps received before the paying one and still in force on its day."""
    return [step for step in steps if step.received_on < paying.received_on < step.ends_on]


def quotas(
    paying: Step, steps: Sequence[Step], installed_on: date, deadline: date | None, offer: Offer
) -> list[Quota]:
    """Return each earlier operator's quota, which weighs Σ Ci × rate (§1.7).

    With no earlier step, the payer gets its whole contribution back.
    """
    # The table starts with the Ci of an ab initio step, then goes by year from the installation.
    discounts = offer.terms.discount_table
    parts: dict[str, list[tuple[Decimal, int]]] = {}
    for step in earlier_steps(paying, steps):
        is_first = is_ab_initio(step, installed_on, deadline)
        year = 0 if is_first else step.received_on.year - installed_on.year + 1
        discount = discounts[min(year, len(discounts) - 1)]
        parts.setdefault(step.operator, []).append((discount, step.added_percent))
    return [Quota(name, tuple(parts[name])) for name in sorted(parts)] or [
        Quota(paying.operator, ())
    ]


def share_contribution(per_dwelling: Decimal, shares: Sequence[Quota]) -> list[Decimal]:
    """Split a contribution to 6 decimals by largest remainder, so nothing is created or lost."""
    return share_out(per_dwelling, [quota.weight or 1 for quota in shares], LEDGER_PLACES)


def _growth(before: Index, after: Index) -> Fraction:
    return Fraction(after.value) / Fraction(before.value)
