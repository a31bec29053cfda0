"""This module finds what makes a network impossible. Such a network is never billed."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from quotepart.core.money import round_to_unit
from quotepart.extensions.rules.network import Connection, Extension, Network


class Flaw(Enum):
    """A flaw is a kind of fault."""

    CYCLE = auto()
    BRANCH_PAST_END = auto()
    MIXED_CURRENCIES = auto()
    CONNECTION_PAST_END = auto()
    STRETCH_PAST_END = auto()
    REINFORCES_A_REINFORCEMENT = auto()
    REINFORCED_BEFORE_COMPLETION = auto()
    NOT_A_REINFORCEMENT = auto()
    STRETCH_NOT_USED = auto()
    BEFORE_COMPLETION = auto()
    CAP_TOO_PRECISE = auto()


@dataclass(frozen=True)
class Fault:
    flaw: Flaw
    subject: Extension | Connection
    # This is what the subject clashes with.
    other: Extension


def find_faults(network: Network) -> Iterator[Fault]:
    for extension in network.extensions.values():
        yield from _find_extension_faults(network, extension)
    for connection in network.connections:
        yield from _find_connection_faults(network, connection)
        yield from _find_funding_faults(network, connection)


def _find_extension_faults(network: Network, extension: Extension) -> Iterator[Fault]:
    if extension.stands_on is None:
        return
    base = network.extensions[extension.stands_on]
    if any(above is extension for above in network.upstream(base.reference)):
        yield Fault(Flaw.CYCLE, extension, base)
    if base.currency != extension.currency:
        yield Fault(Flaw.MIXED_CURRENCIES, extension, base)
    if extension.reinforces:
        yield from _find_reinforcement_faults(extension, base)
    elif base.length_up_to(extension.parent_offset_m) > base.length_m:
        yield Fault(Flaw.BRANCH_PAST_END, extension, base)


def _find_reinforcement_faults(works: Extension, reinforced: Extension) -> Iterator[Fault]:
    if reinforced.reinforces:
        yield Fault(Flaw.REINFORCES_A_REINFORCEMENT, works, reinforced)
    elif works.reinforces_from_m + works.length_m > reinforced.length_m:
        yield Fault(Flaw.STRETCH_PAST_END, works, reinforced)
    if works.completed_on < reinforced.completed_on:
        yield Fault(Flaw.REINFORCED_BEFORE_COMPLETION, works, reinforced)


def _find_connection_faults(network: Network, connection: Connection) -> Iterator[Fault]:
    own = network.extensions[connection.extension]
    if own.length_up_to(connection.offset_m) > own.length_m:
        yield Fault(Flaw.CONNECTION_PAST_END, connection, own)
    last_built = max(network.upstream(own.reference), key=lambda each: each.completed_on)
    if connection.connected_on < last_built.completed_on:
        yield Fault(Flaw.BEFORE_COMPLETION, connection, last_built)
    cap = connection.standalone_cost
    if cap is not None and round_to_unit(cap, own.currency) != cap:
        yield Fault(Flaw.CAP_TOO_PRECISE, connection, own)


def _find_funding_faults(network: Network, connection: Connection) -> Iterator[Fault]:
    if connection.funded_reinforcement is None:
        return
    works = network.extensions[connection.funded_reinforcement]
    if not works.reinforces:
        yield Fault(Flaw.NOT_A_REINFORCEMENT, connection, works)
    elif not any(use.extension is works for use in network.path(connection)):
        yield Fault(Flaw.STRETCH_NOT_USED, connection, works)
