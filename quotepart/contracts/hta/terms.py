"""This module gives a contract's terms on any day, as its amendments and changes left them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Self

from quotepart.billing.models import Party
from quotepart.contracts.hta.models import Amendment, Contract, ContractChange, Outage
from quotepart.contracts.hta.models.contracts import AmendableTerms, split_points
from quotepart.contracts.hta.rules.life import Life
from quotepart.contracts.hta.rules.timeline import (
    Observation,
    Step,
    Subscription,
    Timeline,
    deemed_kw,
)
from quotepart.contracts.metering.curves import load_curve
from quotepart.contracts.metering.rules.clock import instant_of, slots_within
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core import timelines
from quotepart.core.periods import next_month

Type = Amendment.Type

# A curve this many times above the connection was read in the wrong unit.
_IMPLAUSIBLE_FACTOR = 10


@dataclass(frozen=True)
class TermsInForce:
    """These are the terms of a contract on one day."""

    day: date
    customer: Party
    step: Step
    connection_kw: int | None
    grouping: AmendableTerms
    payment_days: int | None
    balance_party: Party | None
    suppliers: list[Party]
    term: date
    ends_on: date | None


class ContractTerms:
    """This reads a contract together with its amendments, to give its terms on any day."""

    def __init__(self, contract: Contract, amendments: Sequence[Amendment] | None = None) -> None:
        """Use the given amendments, or by default the contract's signed ones."""
        self.contract = contract
        self.amendments = contract.signed_amendments() if amendments is None else amendments

    @classmethod
    def as_if_signed(cls, contract: Contract, supposed: Iterable[Amendment]) -> Self:
        """Return the terms as if these amendments were signed, in place of their stored rows."""
        by_reference = {each.reference: each for each in supposed}
        replaced = {each.pk for each in by_reference.values()}
        signed = (each for each in contract.signed_amendments() if each.pk not in replaced)
        return cls(contract, sorted((*signed, *by_reference.values()), key=lambda each: each.rank))

    @cached_property
    def changes(self) -> list[ContractChange]:
        return list(self.contract.changes.all())

    @cached_property
    def versions(self) -> timelines.Timeline[Contract]:
        """These give the meters, the loss factor and the hours as they stood on any day."""
        return self.contract.build_timeline(self.changes)

    def order_number(self, day: date) -> str:
        """Return the order number of that day's customer. A predecessor's does not carry over."""
        is_inherited = self._predates_transfer("order_number", day)
        return "" if is_inherited else self.versions.on(day).order_number

    def curve_email(self, day: date) -> str:
        """Return the address to which that day's curve goes, which is empty if it goes to nobody.

        A customer must not get its successor's curve, which goes to the successor's own address.
        """
        address = self.versions.on(day).curve_email
        if address and self._predates_transfer("curve_email", day):
            return self.customer(day).email
        return address

    def _predates_transfer(self, name: str, day: date) -> bool:
        """Tell whether a field's value on that day was given under an earlier customer."""
        transfer = self.latest(Type.TRANSFER, day)
        return transfer is not None and not any(
            transfer.day <= each.changed_on <= day and getattr(each, name) is not None
            for each in self.changes
        )

    @cached_property
    def life(self) -> Life:
        return self.contract.life(self.amendments)

    @property
    def stop(self) -> date:
        """This is the first day no longer covered, or `date.max` if no end is known."""
        return self.life.ends_on or date.max

    @cached_property
    def timeline(self) -> Timeline:
        contract = self.contract
        start = Subscription(contract.starts_on, "", contract.powers, contract.tariff)
        return Timeline(start, self._list_subscriptions(), self._compute_deemed_kw)

    def _list_subscriptions(self) -> Iterator[Subscription | Observation]:
        for each in self.amendments:
            if each.day >= self.contract.starts_on and (each.changes_powers or each.tariff):
                yield each.observation or Subscription(
                    each.day, each.reference, each.powers, each.tariff
                )

    def _compute_deemed_kw(self, month: date) -> int | None:
        """Return an observed month's deemed power, or None if its curve is not usable.

        A month that is wholly suspended, or that follows the contract's end, is deemed 0 kW.
        """
        stop = min(next_month(month), self.stop)
        if stop <= month or self.life.is_suspended(month, stop):
            return 0
        curve = self.curve(month, stop)
        is_usable = curve.is_complete and curve.watts.max() <= 1000 * self.plausible_kw
        return deemed_kw(curve.watts) if is_usable else None

    def latest(self, kind: str, day: date) -> Amendment | None:
        """Return the last amendment of that type to have taken effect by that day."""
        fitting = (each for each in reversed(self.amendments) if each.type == kind)
        return next((each for each in fitting if each.day <= day), None)

    def source(self, kind: str, day: date) -> AmendableTerms:
        """Return the amendment of that type in force on that day, or else the contract."""
        return self.latest(kind, day) or self.contract

    def customer_id(self, day: date) -> int:
        transfer = self.latest(Type.TRANSFER, day)
        return (transfer and transfer.new_customer_id) or self.contract.party_id

    def customer(self, day: date) -> Party:
        transfer = self.latest(Type.TRANSFER, day)
        return (transfer and transfer.new_customer) or self.contract.party

    def on(self, day: date) -> TermsInForce:
        connection_kw = self.contract.connection_kw
        held = [step.powers[-1] for step in self.timeline.steps if step.start <= day]
        return TermsInForce(
            day,
            self.customer(day),
            self.timeline.on(day),
            connection_kw and max(connection_kw, *held, 0),
            self.source(Type.GROUPING, day),
            self.source(Type.PAYMENT, day).payment_days,
            self.source(Type.BALANCE, day).balance_party,
            [
                each.supplier
                for each in self.contract.supplies.select_related("supplier")
                if each.starts_on <= day < (each.ends_on or date.max)
            ],
            min(self.life.term_after(day), self.stop),
            self.life.ends_on,
        )

    @property
    def plausible_kw(self) -> int:
        """Above this power, a curve is taken to have been read in the wrong unit."""
        agreed = (kw for each in self.amendments for kw in (*each.powers, each.max_kw or 0))
        return _IMPLAUSIBLE_FACTOR * max(
            self.contract.connection_kw or self.contract.powers[-1], *agreed, 0
        )

    def points(self, day: date) -> list[str]:
        return [self.contract.point, *split_points(self.source(Type.GROUPING, day).grouped_points)]

    @cached_property
    def outages(self) -> list[Outage]:
        return list(self.contract.outages.all())

    def curves(self, first: date, stop: date) -> Iterator[dict[str, Curve]]:
        """Yield each meter's own curve, for each stretch with one grouping and one loss factor."""
        outages = [slots_within(outage.started_at, outage.ended_at) for outage in self.outages]
        turns = {each.day for each in self.amendments if each.type == Type.GROUPING}
        turns |= {each.changed_on for each in self.changes if each.loss_factor is not None}
        inside = sorted(day for day in turns if first < day < stop)
        for start, end in pairwise((first, *inside, stop)):
            yield {point: load_curve(point, start, end, outages) for point in self.points(start)}

    def curve(self, first: date, stop: date) -> Curve:
        """Return what the site drew at its delivery point, which is what is billed."""
        return self.combine_curves(self.curves(first, stop))

    def combine_curves(self, stretches: Iterable[dict[str, Curve]]) -> Curve:
        """Add up each stretch's points, apply its loss factor, and join the stretches."""
        corrected = []
        for stretch in stretches:
            total = Curve.added(list(stretch.values()))
            factor = self.versions.on(instant_of(total.start).date()).loss_factor
            corrected.append(total.scaled(Fraction(factor)))
        return Curve.joined(corrected)
