"""This module says who uses which extension. Article numbers refer to the convention."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from sys import maxsize

from quotepart.core.money import ZERO, currency_places, share_out, total_of

DEFAULT_DOMESTIC_POWER_KVA = Decimal(6)


@dataclass(frozen=True, kw_only=True)
class Extension:
    """An extension is a length of new network, or the reinforcement of a stretch of another."""

    reference: str
    length_m: Decimal
    cost: Decimal
    currency: str
    completed_on: date
    excluded_cost: Decimal = ZERO
    parent: str | None = None
    # None means the parent's far end.
    parent_offset_m: Decimal | None = None
    # A reinforcement has no parent. It covers `length_m` of that extension, from that position.
    reinforces: str | None = None
    reinforces_from_m: Decimal = ZERO
    domestic_power_kva: Decimal = DEFAULT_DOMESTIC_POWER_KVA

    @property
    def stands_on(self) -> str | None:
        """This names the next extension towards the existing network."""
        return self.reinforces or self.parent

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
    # This names a reinforcement that it paid for, besides the extension that it is connected to.
    funded_reinforcement: str | None = None
    standalone_cost: Decimal | None = None
    rank_in_day: int | None = None

    @property
    def arrival(self) -> tuple[date, int]:
        """This is all that staff have said of when it came. The reference settles a tie."""
        return self.connected_on, self.rank_in_day or maxsize

    def funds(self, extension: Extension) -> bool:
        is_own = self.funds_extension and self.extension == extension.reference
        return is_own or self.funded_reinforcement == extension.reference


@dataclass(frozen=True)
class Use:
    """A use is the length of one extension that serves one customer."""

    connection: Connection
    extension: Extension
    length_m: Decimal

    @property
    def is_funder(self) -> bool:
        return self.connection.funds(self.extension)

    @property
    def power_kva(self) -> Decimal:
        """This is W: uniform for domestic customers (§5.1), else fixed at connection (§5.2)."""
        if self.connection.is_domestic:
            return self.extension.domestic_power_kva
        assert self.connection.power_kva
        return self.connection.power_kva

    @cached_property
    def rank(self) -> tuple[bool, tuple[date, int], str]:
        """The funders come first, then the others as they arrived, then by reference."""
        return not self.is_funder, self.connection.arrival, self.connection.reference


class Network:
    """A network holds one or several whole trees of extensions, with their connections."""

    def __init__(self, extensions: Iterable[Extension], connections: Iterable[Connection]) -> None:
        self.extensions = {extension.reference: extension for extension in extensions}
        self.connections = sorted(connections, key=lambda each: (each.arrival, each.reference))

    def upstream(self, reference: str) -> Iterator[Extension]:
        """Yield this extension, the one that it stands on, and so on up to the existing network.

        A cycle is walked only once.
        """
        seen = set()
        current: str | None = reference
        while current is not None and current not in seen:
            seen.add(current)
            yield self.extensions[current]
            current = self.extensions[current].stands_on

    @cached_property
    def reinforcements(self) -> dict[str, list[Extension]]:
        """This gives each extension's reinforcements, oldest first."""
        found: dict[str, list[Extension]] = {reference: [] for reference in self.extensions}
        for each in sorted(self.extensions.values(), key=lambda e: (e.completed_on, e.reference)):
            if each.reinforces:
                found[each.reinforces].append(each)
        return found

    def path(self, connection: Connection) -> Iterator[Use]:
        """Yield a connection's use of each extension between it and the existing network.

        It uses an extension only up to where its path leaves it (§33-3), and also uses the
        reinforcements of that length.
        """
        offset_m = None if connection.funds_extension else connection.offset_m
        for extension in self.upstream(connection.extension):
            length_m = extension.length_up_to(offset_m)
            if extension.reinforces:
                # A position on a reinforcement is a position on the extension that it reinforces.
                offset_m = extension.reinforces_from_m + length_m
                continue
            if length_m:
                use = Use(connection, extension, length_m)
                yield from self._find_reinforcement_uses(use)
                yield use
            offset_m = extension.parent_offset_m

    def _find_reinforcement_uses(self, use: Use) -> Iterator[Use]:
        """Yield the uses of the reinforcements along this one, latest first.

        A customer who was connected before a reinforcement uses it only if it paid for it.
        """
        connection = use.connection
        for works in reversed(self.reinforcements[use.extension.reference]):
            length_m = min(use.length_m - works.reinforces_from_m, works.length_m)
            if length_m <= 0:
                continue
            if connection.funds(works):
                yield Use(connection, works, works.length_m)
            elif connection.connected_on >= works.completed_on:
                yield Use(connection, works, length_m)

    @cached_property
    def users(self) -> dict[str, list[Use]]:
        """This gives each extension's users, first to last, whether or not they paid for it."""
        users: dict[str, list[Use]] = {reference: [] for reference in self.extensions}
        for connection in self.connections:
            for use in self.path(connection):
                users[use.extension.reference].append(use)
        return {name: sorted(uses, key=lambda use: use.rank) for name, uses in users.items()}

    def funders(self, extension: Extension) -> list[Use]:
        return [use for use in self.users[extension.reference] if use.is_funder]

    def funded_cost(self, connection: Connection, until: date = date.max) -> Decimal:
        """Return what a customer paid for the works that it funded, up to that day."""
        shares = self.funded_shares.get(connection.reference, ())
        return total_of(share for works, share in shares if works.completed_on <= until)

    @cached_property
    def funded_shares(self) -> dict[str, list[tuple[Extension, Decimal]]]:
        """This gives each funder its part of the works. Joint funders share them by power."""
        found: dict[str, list[tuple[Extension, Decimal]]] = {}
        for works in self.extensions.values():
            if funders := self.funders(works):
                powers = [use.power_kva for use in funders]
                shares = share_out(works.cost, powers, currency_places(works.currency))
                for use, share in zip(funders, shares, strict=True):
                    found.setdefault(use.connection.reference, []).append((works, share))
        return found
