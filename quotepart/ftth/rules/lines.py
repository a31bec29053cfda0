"""This module gives a line's monthly items (§1.4, §2, §7, §8) and prices its drop cable (§5)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from quotepart.core.periods import calendar_months, first_from
from quotepart.core.timelines import Timeline
from quotepart.ftth.rules.monthly import Span
from quotepart.ftth.rules.offer import (
    Ageing,
    Degressivity,
    Offer,
    Price,
    ageing,
    unit_price,
)

COFINANCED = "line.cofinanced"
RENTAL, MAINTENANCE, GTR = "line.rental", "line.maintenance", "line.gtr"
MONTHLY_ITEMS = (COFINANCED, RENTAL, MAINTENANCE, GTR)
ACTIVATION, TAKEOVER = "activation", "takeover"
CONTINUITY, INFORMATION, TAKEOVER_FEE = "fee.continuity", "fee.information", "fee.takeover"
BUILDERS = ("operator", "network")


class Line(NamedTuple):
    id: int
    reference: str
    operator: str
    site: str
    outlet: str
    # An order that was reported may never start.
    starts_on: date | None
    reported_on: date | None = None
    ordered_on: date | None = None
    built_by: str = ""
    pb_type: str = ""
    subcontract_amount: Decimal | None = None
    currency: str = ""
    outlet_installed_on: date | None = None
    third_party_cabling: bool = False
    takeover_paid_on: date | None = None


@dataclass
class Subscription:
    """A subscription holds the choices that set a line's monthly fees."""

    is_cofinanced: bool
    has_gtr: bool


class Change(NamedTuple):
    """This gives a line other choices from a day on. None leaves a choice as it was."""

    day: date
    is_cofinanced: bool | None = None
    has_gtr: bool | None = None

    @property
    def new_choices(self) -> dict[str, bool]:
        choices = {"is_cofinanced": self.is_cofinanced, "has_gtr": self.has_gtr}
        return {name: value for name, value in choices.items() if value is not None}


class Fee(NamedTuple):
    """A fee is owed once for a line. It is a priced item, an activation or a takeover."""

    name: str
    built_by: str = ""
    months: int = 0


class Order(NamedTuple):
    """An order holds the fees that a line owes on its first day, or on its order report."""

    line: Line
    due_on: date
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


def list_item_spans(
    first: Subscription, span: Span, changes: Iterable[Change], whole_months: bool
) -> list[tuple[str, Span]]:
    """Return each monthly item that a line owes, with each unbroken span during which it does.

    Where every month begun is due, a change counts from the next 1st, so that no month is due
    twice. One that falls on a 1st or on the line's first day counts at once. The changes come in
    the order of their days.
    """
    dated = [
        (first_from(it.day) if whole_months and it.day > span[0] else it.day, it.new_choices)
        for it in changes
    ]
    spans: dict[str, list[Span]] = {}
    for start, stop, version in Timeline(first, dated).spans(*span):
        for item in monthly_items(version.is_cofinanced, version.has_gtr):
            own = spans.setdefault(item, [])
            continues = own and own[-1][1] == start
            own.append((own.pop()[0] if continues else start, stop))
    return [(item, each) for item, own in spans.items() for each in own]


def cofinanced_item(rate_percent: int, offer: Offer) -> str:
    return f"{COFINANCED}.{min(rate_percent, offer.terms.top_rate_percent)}"


def build_orders(lines: Iterable[Line]) -> Iterator[Order]:
    """Yield what each line owes for its order, which depends on the earlier lines of its outlet."""
    ordered = sorted(lines, key=lambda line: (line.outlet, line.starts_on or date.max))
    for _outlet, group in groupby(ordered, key=lambda line: line.outlet):
        earlier: list[Line] = []
        for line in group:
            report = _build_report(line, line.reported_on, earlier) if line.reported_on else None
            if report:
                yield report
            if line.starts_on:
                order = _build_order(line, line.starts_on, earlier)
                if report and report.fees:
                    left = tuple(fee for fee in order.fees if fee not in report.fees)
                    order = order._replace(fees=left)
                yield order
                earlier.append(line)


def price_fee(fee: Fee, day: date, offer: Offer) -> Pricing:
    if fee.name not in (ACTIVATION, TAKEOVER):
        return Pricing(offer.price(fee.name, day))
    # Who built an old outlet matters only where the two prices differ (§5.3.1.1).
    builders = [fee.built_by] if fee.built_by else BUILDERS
    prices = [offer.price(f"{ACTIVATION}.{builder}", day) for builder in builders]
    if prices[0].amount != prices[-1].amount:
        raise UnknownBuilderError
    age = ageing(offer.terms.takeover_table, fee.months) if fee.name == TAKEOVER else None
    return Pricing(prices[0], age, offer.moderation(day))


def subcontract_cap(order: Order, offer: Offer) -> Price:
    """Return the subcontracting cap. What the operator invoices above it is billed back (§5.2)."""
    return offer.price(f"cap.{order.line.pb_type}", order.due_on)


def _build_report(line: Line, day: date, earlier: list[Line]) -> Order:
    """Return what is due on the order report: the information fee, if the line owes one (§5.4).

    It goes by the outlet as it stood that day.
    """
    started = [each for each in earlier if each.starts_on and each.starts_on <= day]
    order = _build_order(line, day, started)
    if Fee(INFORMATION) in order.fees:
        return Order(line, day, (Fee(INFORMATION),))
    return Order(line, day, (), missing_field=order.missing_field)


def _build_order(line: Line, day: date, earlier: list[Line]) -> Order:
    if line.third_party_cabling:
        return Order(line, day, (Fee(INFORMATION),))
    if earlier or line.outlet_installed_on:
        return _build_takeover(line, day, earlier)
    if not line.built_by:
        return Order(line, day, (), missing_field="built_by")
    activation = Fee(ACTIVATION, line.built_by)
    if line.built_by == "network":
        return Order(line, day, (activation, Fee(CONTINUITY)))
    fees = (activation, Fee(INFORMATION))
    if line.subcontract_amount and not line.pb_type:
        return Order(line, day, fees, missing_field="pb_type")
    return Order(line, day, fees, may_exceed_cap=bool(line.subcontract_amount))


def _build_takeover(line: Line, day: date, earlier: list[Line]) -> Order:
    """Return the order of a line that takes over an existing drop cable.

    The cable's age is the difference in calendar months between the outlet's installation and the
    order (§5.3.1).
    """
    known = [*earlier, line]
    stated = (each.outlet_installed_on for each in reversed(known) if each.outlet_installed_on)
    months = calendar_months(next(stated, known[0].starts_on or day), line.ordered_on or day)
    built_by = next((each.built_by for each in known if each.built_by), "")
    fees = (Fee(TAKEOVER, built_by, max(0, months)), Fee(TAKEOVER_FEE), Fee(INFORMATION))
    return Order(line, day, fees, previous=earlier[-1] if earlier else None)
