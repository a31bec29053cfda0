"""This module finds the newcomers of one day whose order decides what a customer bears."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby

from quotepart.core.money import currency_places, total_of
from quotepart.extensions.rules.network import Connection, Extension, Network
from quotepart.extensions.rules.payments import payments_by


@dataclass(frozen=True)
class Tie:
    """A tie is a group of newcomers to an extension that only their references put in order."""

    newcomers: list[Connection]
    # In the opposite order, these connections would bear this much more, or less if negative.
    differences: dict[str, Decimal]


def find_ties(network: Network, extension: Extension) -> Iterator[Tie]:
    """Yield the ties on this extension whose opposite order would change a net cost.

    The payments themselves nearly always change with the order, since the second newcomer pays the
    first. Two who use the same length still end up bearing the same, so their order is harmless.
    """
    users = network.users[extension.reference]
    newcomers = [use.connection for use in users if not use.is_funder]
    groups = [list(group) for _arrival, group in groupby(newcomers, lambda each: each.arrival)]
    tied_groups = [group for group in groups if len(group) > 1]
    if not tied_groups:
        return
    opposite = _reverse_ties(network)
    for group in tied_groups:
        references = {each.reference for each in group}
        as_billed = _list_movements(network, extension, references)
        otherwise = _list_movements(opposite, extension, references)
        if differences := dict(_compare(as_billed, otherwise, extension.currency)):
            yield Tie(group, differences)


def _reverse_ties(network: Network) -> Network:
    """Return the same network, with tied newcomers in the opposite order of their references."""
    backwards = sorted(network.connections, key=lambda each: each.reference, reverse=True)
    ordered = sorted(backwards, key=lambda each: each.arrival)
    ranked = (replace(each, rank_in_day=rank) for rank, each in enumerate(ordered, start=1))
    return Network(network.extensions.values(), ranked)


# This lists, by connection, what it pays and, as negative amounts, what it receives.
Movements = defaultdict[str, list[Decimal]]


def _list_movements(network: Network, extension: Extension, newcomers: set[str]) -> Movements:
    movements: Movements = defaultdict(list)
    for newcomer in (each for each in network.connections if each.reference in newcomers):
        for payment in payments_by(network, newcomer):
            if payment.extension is extension:
                movements[newcomer.reference].append(payment.amount)
                movements[payment.beneficiary.connection.reference].append(-payment.amount)
    return movements


def _compare(one: Movements, other: Movements, currency: str) -> Iterable[tuple[str, Decimal]]:
    """Yield each connection's difference, unless the rounding of its payments can explain it."""
    half_unit = Decimal("0.5").scaleb(-currency_places(currency))
    for reference in sorted({*one, *other}):
        difference = total_of(other[reference]) - total_of(one[reference])
        if abs(difference) > half_unit * (len(one[reference]) + len(other[reference])):
            yield reference, difference
