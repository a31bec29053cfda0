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
    SECOND_FUNDER = auto()
    BEFORE_COMPLETION = auto()
    CAP_TOO_PRECISE = auto()


@dataclass(frozen=True)
class Fault:
    flaw: Flaw
    subject: Extension | Connection
    # This is what the subject clashes with.
    other: Extension | Connection


def find_faults(network: Network) -> Iterator[Fault]:
    for extension in network.extensions.values():
        yield from _find_extension_faults(network, extension)
    funders: dict[str, Connection] = {}
    for connection in network.connections:
        yield from _find_connection_faults(network, connection)
        if connection.funds_extension:
            first = funders.setdefault(connection.extension, connection)
            if first is not connection:
                yield Fault(Flaw.SECOND_FUNDER, connection, first)


def _find_extension_faults(network: Network, extension: Extension) -> Iterator[Fault]:
    if extension.parent is None:
        return
    parent = network.extensions[extension.parent]
    if any(above is extension for above in network.upstream(extension.parent)):
        yield Fault(Flaw.CYCLE, extension, parent)
    if parent.length_up_to(extension.parent_offset_m) > parent.length_m:
        yield Fault(Flaw.BRANCH_PAST_END, extension, parent)
    if parent.currency != extension.currency:
        yield Fault(Flaw.MIXED_CURRENCIES, extension, parent)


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
