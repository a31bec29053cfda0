"""This module gives a line's monthly items (§1.4, §2, §7, §8) and prices its drop cable (§5)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from quotepart.core.periods import calendar_months
from quotepart.ftth.rules.offer import (
    Ageing,
    Degressivity,
    Offer,
    Price,
    ageing,
    parse_coefficients,
    unit_price,
)

COFINANCED = "line.cofinanced"
RENTAL, MAINTENANCE, GTR = "line.rental", "line.maintenance", "line.gtr"
MONTHLY_ITEMS = (COFINANCED, RENTAL, MAINTENANCE, GTR)
ACTIVATION, TAKEOVER = "activation", "takeover"
CONTINUITY, INFORMATION, TAKEOVER_FEE = "fee.continuity", "fee.information", "fee.takeover"
BUILDERS = ("operator", "network")
TOP_RATE_PERCENT = 30

TAKEOVER_COEFFICIENTS = parse_coefficients(
    "1.09 1.04 0.98 0.93 0.87 0.82 0.76 0.71 0.65 0.60 "
    "0.55 0.49 0.44 0.38 0.33 0.27 0.22 0.16 0.11 0.05 0"
)


class Line(NamedTuple):
    id: int
    reference: str
    operator: str
    site: str
    outlet: str
    is_cofinanced: bool
    starts_on: date
    ends_on: date | None = None
    ordered_on: date | None = None
    built_by: str = ""
    pb_type: str = ""
    subcontract_amount: Decimal | None = None
    outlet_installed_on: date | None = None
    gtr: bool = False
    third_party_cabling: bool = False
    takeover_paid_on: date | None = None


class Fee(NamedTuple):
    """A fee is due on a line's first day. It is a priced item, an activation or a takeover."""

    name: str
    built_by: str = ""
    months: int = 0


class Order(NamedTuple):
    """An order holds the fees that a line owes on its first day."""

    line: Line
    fees: tuple[Fee, ...]
    # The outlet's last operator gets the takeover back (§5.3.2).
    previous: Line | None = None
    may_exceed_cap: bool = False
    # This names the line's field that must be filled in before its other fees can be known.
    missing_field: str = ""


@dataclass(frozen=True)
class Pricing:
    """A pricing is a grid's price, with the ageing and the degressivity that apply to it."""

    price: Price
    ageing: Ageing | None = None
    moderation: Degressivity | None = None

    @property
    def amount(self) -> Decimal:
        coefficient = self.ageing.value if self.ageing else 1
        return unit_price(Fraction(self.price.amount) * coefficient, self.moderation)


class UnknownBuilderError(Exception):
    """The price depends on who built the drop cable, and no line of the outlet says so."""

    pass


def monthly_items(is_cofinanced: bool, has_gtr: bool) -> tuple[str, ...]:
    offer = COFINANCED if is_cofinanced else RENTAL
    return (offer, MAINTENANCE, GTR) if has_gtr else (offer, MAINTENANCE)


def cofinanced_item(rate_percent: int) -> str:
    return f"{COFINANCED}.{min(rate_percent, TOP_RATE_PERCENT)}"


def build_orders(lines: Iterable[Line]) -> Iterator[Order]:
    """Yield each line's order, which depends on the earlier lines of its outlet."""
    ordered = sorted(lines, key=lambda line: (line.outlet, line.starts_on))
    for _outlet, group in groupby(ordered, key=lambda line: line.outlet):
        earlier: list[Line] = []
        for line in group:
            yield _build_order(line, earlier)
            earlier.append(line)


def price_fee(fee: Fee, day: date, offer: Offer) -> Pricing:
    if fee.name not in (ACTIVATION, TAKEOVER):
        return Pricing(offer.price(fee.name, day))
    # Who built an old outlet matters only where the two prices differ (§5.3.1.1).
    builders = [fee.built_by] if fee.built_by else BUILDERS
    prices = [offer.price(f"{ACTIVATION}.{builder}", day) for builder in builders]
    if prices[0].amount != prices[-1].amount:
        raise UnknownBuilderError
    age = ageing(TAKEOVER_COEFFICIENTS, fee.months) if fee.name == TAKEOVER else None
    return Pricing(prices[0], age, offer.moderation(day))


def subcontract_cap(line: Line, offer: Offer) -> Price:
    """Return the subcontracting cap. What the operator invoices above it is billed back (§5.2)."""
    return offer.price(f"cap.{line.pb_type}", line.starts_on)


def _build_order(line: Line, earlier: list[Line]) -> Order:
    if line.third_party_cabling:
        return Order(line, (Fee(INFORMATION),))
    if earlier or line.outlet_installed_on:
        return _build_takeover(line, earlier)
    if not line.built_by:
        return Order(line, (), missing_field="built_by")
    activation = Fee(ACTIVATION, line.built_by)
    if line.built_by == "network":
        return Order(line, (activation, Fee(CONTINUITY)))
    fees = (activation, Fee(INFORMATION))
    if line.subcontract_amount and not line.pb_type:
        return Order(line, fees, missing_field="pb_type")
    return Order(line, fees, may_exceed_cap=bool(line.subcontract_amount))


def _build_takeover(line: Line, earlier: list[Line]) -> Order:
    """Return the order of a line that takes over an existing drop cable.

    The cable's age is the difference in calendar months between the outlet's installation and the
    order (§5.3.1).
    """
    known = [*earlier, line]
    stated = (each.outlet_installed_on for each in reversed(known) if each.outlet_installed_on)
    months = calendar_months(next(stated, known[0].starts_on), line.ordered_on or line.starts_on)
    built_by = next((each.built_by for each in known if each.built_by), "")
    fees = (Fee(TAKEOVER, built_by, max(0, months)), Fee(TAKEOVER_FEE), Fee(INFORMATION))
    return Order(line, fees, previous=earlier[-1] if earlier else None)
