"""This module says who uses which extension. Article numbers refer to the convention."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from quotepart.core.money import ZERO

DEFAULT_DOMESTIC_POWER_KVA = Decimal(6)


@dataclass(frozen=True, kw_only=True)
class Extension:
    reference: str
    length_m: Decimal
    cost: Decimal
    currency: str
    completed_on: date
    excluded_cost: Decimal = ZERO
    parent: str | None = None
    # None means the parent's far end.
    parent_offset_m: Decimal | None = None
    domestic_power_kva: Decimal = DEFAULT_DOMESTIC_POWER_KVA

    @property
    def investment(self) -> Decimal:
        """This is I, the cost without substation equipment and service connections (§4)."""
        return self.cost - self.excluded_cost

    def length_up_to(self, offset_m: Decimal | None) -> Decimal:
        return self.length_m if offset_m is None else offset_m


@dataclass(frozen=True, kw_only=True)
class Connection:
    reference: str
    extension: str
    connected_on: date
    is_domestic: bool = False
    power_kva: Decimal | None = None
    # None means the extension's far end.
    offset_m: Decimal | None = None
    funds_extension: bool = False
    standalone_cost: Decimal | None = None


@dataclass(frozen=True)
class Use:
    """A use is the length of one extension that serves one customer."""

    connection: Connection
    extension: Extension
    length_m: Decimal

    @property
    def is_funder(self) -> bool:
        connection = self.connection
        return connection.funds_extension and connection.extension == self.extension.reference

    @property
    def power_kva(self) -> Decimal:
        """This is W: uniform for domestic customers (§5.1), else fixed at connection (§5.2)."""
        if self.connection.is_domestic:
            return self.extension.domestic_power_kva
        assert self.connection.power_kva
        return self.connection.power_kva

    @property
    def rank(self) -> tuple[bool, date, str]:
        """The funder comes first, then the others by date, then by reference."""
        return not self.is_funder, self.connection.connected_on, self.connection.reference


class Network:
    """A network holds one or several whole trees of extensions, with their connections."""

    def __init__(self, extensions: Iterable[Extension], connections: Iterable[Connection]) -> None:
        self.extensions = {extension.reference: extension for extension in extensions}
        self.connections = sorted(connections, key=lambda c: (c.connected_on, c.reference))

    def upstream(self, reference: str) -> Iterator[Extension]:
        """Yield this extension, its parent, and so on up to the existing network.

        A cycle is walked only once.
        """
        seen = set()
        current: str | None = reference
        while current is not None and current not in seen:
            seen.add(current)
            yield self.extensions[current]
            current = self.extensions[current].parent

    def path(self, connection: Connection) -> Iterator[Use]:
        """Yield a connection's use of each extension between it and the existing network.

        It uses an extension only up to where its path leaves it (§33-3).
        """
        offset_m = None if connection.funds_extension else connection.offset_m
        for extension in self.upstream(connection.extension):
            if length_m := extension.length_up_to(offset_m):
                yield Use(connection, extension, length_m)
            offset_m = extension.parent_offset_m

    @cached_property
    def users(self) -> dict[str, list[Use]]:
        """This gives each extension's users, first to last, whether or not they paid for it."""
        users: dict[str, list[Use]] = {reference: [] for reference in self.extensions}
        for connection in self.connections:
            for use in self.path(connection):
                users[use.extension.reference].append(use)
        return {name: sorted(uses, key=lambda use: use.rank) for name, uses in users.items()}

    def funder(self, extension: Extension) -> Connection | None:
        users = self.users[extension.reference]
        return users[0].connection if users and users[0].is_funder else None

    def funded_cost(self, connection: Connection) -> Decimal:
        return self.extensions[connection.extension].cost if connection.funds_extension else ZERO
