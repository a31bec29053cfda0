"""This module builds what an extension's page shows of its tree: the drawing and the users."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from quotepart.billing.ledger.windows import read_bills_from
from quotepart.billing.models import Party, Scope
from quotepart.core.money import round_to_unit
from quotepart.extensions.drawing import draw
from quotepart.extensions.holders import Holding, list_holdings
from quotepart.extensions.models import Connection
from quotepart.extensions.rules.balances import Balance, compute_balances
from quotepart.extensions.rules.payments import expires_on, unpaid_extensions
from quotepart.extensions.settlements import read_settled
from quotepart.extensions.trees import Trees


@dataclass(frozen=True)
class Side:
    """A side sets what a party owes, or is owed, beside what was really paid of it."""

    due: Decimal
    # This part fell due before the issuer's `bills_from`, so its payment is not known.
    due_earlier: Decimal
    settled: Decimal

    @property
    def left(self) -> Decimal:
        return self.due - self.due_earlier - self.settled

    @property
    def excess(self) -> Decimal:
        return -self.left


@dataclass(frozen=True)
class UserRow:
    """A row gives the position of one party for one connection."""

    connection: Connection
    party: Party
    # There are none if money moved on its letters, but a correction has since named another party.
    holdings: list[Holding]
    extension: str
    due: Balance
    paying: Side
    receiving: Side
    # It joined these extensions for nothing, so it is not reimbursed for them.
    unpaid: list[str]


def build_tree_context(trees: Trees, scopes: Iterable[Scope], today: date) -> dict[str, Any]:
    drawing, bills_from = draw(trees.network), read_bills_from()
    users = list(_list_users(trees, scopes, today, bills_from))
    return {
        "drawing": drawing,
        "lanes": [
            (
                lane,
                trees.extensions[lane.extension.reference],
                expires_on(lane.extension.completed_on),
                [(pin, trees.timelines[pin.connection.reference].on(today)) for pin in lane.pins],
            )
            for lane in drawing.lanes
        ],
        "users": users,
        "bills_from": bills_from,
        "has_earlier_sums": any(row.paying.due_earlier for row in users),
    }


def _list_users(
    trees: Trees, scopes: Iterable[Scope], today: date, bills_from: date
) -> Iterator[UserRow]:
    def account_of(reference: str, day: date) -> tuple[int, int]:
        return trees.connections[reference].pk, trees.find_holder(reference, day).pk

    network, tomorrow = trees.network, today + timedelta(1)
    dues = compute_balances(network, tomorrow, account_of)
    earlier_dues = compute_balances(network, min(bills_from, tomorrow), account_of)
    settled = read_settled(scopes)
    for each in network.connections:
        connection = trees.connections[each.reference]
        currency = network.extensions[each.extension].currency
        for party, holdings in _list_parties(trees, connection, settled).items():
            account = connection.pk, party.pk
            due, earlier, sums = dues[account], earlier_dues[account], settled[account]
            paid, received = (round_to_unit(it, currency) for it in (sums.paid, sums.received))
            if holdings or paid or received:
                yield UserRow(
                    connection=connection,
                    party=party,
                    holdings=holdings,
                    extension=each.extension,
                    due=due,
                    paying=Side(due.to_pay, earlier.to_pay, paid),
                    receiving=Side(due.to_receive, earlier.to_receive, received),
                    unpaid=[works.reference for works in unpaid_extensions(network, each)],
                )


def _list_parties(
    trees: Trees, connection: Connection, settled: Iterable[tuple[int, int]]
) -> dict[Party, list[Holding]]:
    """Return a connection's holders in order, then the other parties that money moved for."""
    parties: dict[Party, list[Holding]] = {}
    for holding in list_holdings(trees.timelines[connection.reference]):
        parties.setdefault(holding.party, []).append(holding)
    others = {party for pk, party in settled if pk == connection.pk} - {it.pk for it in parties}
    return parties | {party: [] for party in Party.objects.filter(pk__in=others)}
