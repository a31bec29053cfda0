"""This module computes what a prospective connection would pay, without storing anything."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from quotepart.core.money import ZERO
from quotepart.core.periods import add_months
from quotepart.extensions.explanations import Explanation, explain
from quotepart.extensions.holders import find_holding
from quotepart.extensions.models import Connection
from quotepart.extensions.rules import network as rules
from quotepart.extensions.rules.payments import Payment, expires_on, payments_by
from quotepart.extensions.trees import Trees

# This sorts after any reference, so a prospect comes after whoever is connected the same day.
PROSPECT = "\U0010ffff"


@dataclass(frozen=True)
class QuoteLine:
    beneficiary: Connection
    amount: Decimal
    explanation: Explanation


@dataclass(frozen=True)
class Quote:
    prospect: Connection
    own_extension_cost: Decimal
    lines: list[QuoteLine]
    # These two name the extensions on the prospect's path for which it pays nothing.
    expired: list[str]
    unfunded: list[str]
    # After this day the amounts change.
    holds_until: date | None

    @property
    def currency(self) -> str:
        return self.prospect.extension.currency

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)


def make_quote(prospect: Connection, own_extension_cost: Decimal = ZERO) -> Quote:
    """Return what the prospect would pay, by the same rules that bill a real connection.

    With `own_extension_cost`, the prospect also funds a new extension that starts at its position.
    """
    trees = Trees.load_for([prospect])
    network = trees.network
    newcomer = next(each for each in network.connections if each.reference == PROSPECT)
    path = [use.extension for use in network.path(newcomer)]
    if own_extension_cost:
        branch = replace(
            network.extensions[newcomer.extension],
            reference=PROSPECT,
            cost=own_extension_cost,
            parent=newcomer.extension,
            parent_offset_m=newcomer.offset_m,
            reinforces=None,
        )
        others = [each for each in network.connections if each is not newcomer]
        newcomer = replace(newcomer, extension=PROSPECT, offset_m=None, funds_extension=True)
        network = rules.Network([*network.extensions.values(), branch], [*others, newcomer])
    payments = payments_by(network, newcomer)
    expired = [each for each in path if expires_on(each.completed_on) <= prospect.connected_on]
    return Quote(
        prospect=prospect,
        own_extension_cost=own_extension_cost,
        lines=[_build_line(payment, trees, prospect.connected_on) for payment in payments],
        expired=[each.reference for each in expired],
        unfunded=[e.reference for e in path if e not in expired and not network.funders(e)],
        holds_until=_find_last_day_at_these_amounts(payments, network, newcomer),
    )


def _build_line(payment: Payment, trees: Trees, day: date) -> QuoteLine:
    timeline = trees.timelines[payment.beneficiary.connection.reference]
    explanation = explain(payment, held_since=find_holding(timeline, day).first_day)
    return QuoteLine(timeline.on(day), payment.amount, explanation)


def _find_last_day_at_these_amounts(
    payments: list[Payment], network: rules.Network, newcomer: rules.Connection
) -> date | None:
    """Return the eve of the next full month, or of a recorded reinforcement's completion."""
    months = [add_months(p.extension.completed_on, p.elapsed_months + 1) for p in payments]
    ever_used = [use.extension for use in network.path(replace(newcomer, connected_on=date.max))]
    coming = [
        each.completed_on
        for each in ever_used
        if each.reinforces and each.completed_on > newcomer.connected_on
    ]
    return min(days) - timedelta(days=1) if (days := months + coming) else None
