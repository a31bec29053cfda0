"""What a prospective connection would pay. The real rules run, and nothing is stored."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from quotepart.core.money import ZERO
from quotepart.core.periods import add_months
from quotepart.extensions.explanations import Explanation, explain
from quotepart.extensions.models import Connection
from quotepart.extensions.rules.network import Network
from quotepart.extensions.rules.payments import Payment, expires_on, payments_by
from quotepart.extensions.trees import Trees

# Sorts after any reference: a prospect comes after whoever is connected that same day.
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
    # Extensions on its path that cost it nothing.
    expired: list[str]
    unfunded: list[str]
    # The last day before another month has elapsed on one of the extensions.
    holds_until: date | None

    @property
    def currency(self) -> str:
        return self.prospect.extension.currency

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)


def make_quote(prospect: Connection, own_extension_cost: Decimal = ZERO) -> Quote:
    """With `own_extension_cost`, the prospect funds a new extension from where it is placed."""
    trees = Trees.around([prospect])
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
        )
        others = [each for each in network.connections if each is not newcomer]
        newcomer = replace(newcomer, extension=PROSPECT, offset_m=None, funds_extension=True)
        network = Network([*network.extensions.values(), branch], [*others, newcomer])
    payments = payments_by(network, newcomer)
    expired = [each for each in path if expires_on(each.completed_on) <= prospect.connected_on]
    return Quote(
        prospect=prospect,
        own_extension_cost=own_extension_cost,
        lines=[
            QuoteLine(trees.connections[p.beneficiary.connection.reference], p.amount, explain(p))
            for p in payments
        ],
        expired=[each.reference for each in expired],
        unfunded=[e.reference for e in path if e not in expired and network.funder(e) is None],
        holds_until=min(map(_last_day_at_this_amount, payments), default=None),
    )


def _last_day_at_this_amount(payment: Payment) -> date:
    return add_months(payment.extension.completed_on, payment.elapsed_months + 1) - timedelta(
        days=1
    )
