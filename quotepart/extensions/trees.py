"""This module loads whole trees of extensions from the database and hands them to the rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Self

from django.db.models import Q
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.currency import amount_of
from quotepart.core.db.batches import batches
from quotepart.core.models import Conflict
from quotepart.core.money import ZERO
from quotepart.core.text import lazy_number
from quotepart.core.timelines import Timeline
from quotepart.extensions.models import Connection, DomesticPower, Extension
from quotepart.extensions.rules import network as rules
from quotepart.extensions.rules.faults import Fault, Flaw, find_faults

# Each flaw maps to the field to fix and the message to show.
_FLAWS = {
    Flaw.CYCLE: ("parent", _("{subject} cannot start from {other}: that would form a cycle.")),
    Flaw.BRANCH_PAST_END: (
        "parent_offset_m",
        _("{subject} starts past the end of {other}, which is {length} m long."),
    ),
    Flaw.MIXED_CURRENCIES: (
        "currency",
        _("{subject} must have the currency of {other}: {currency}."),
    ),
    Flaw.CONNECTION_PAST_END: (
        "offset_m",
        _("{subject} is past the end of {other}, which is {length} m long."),
    ),
    Flaw.STRETCH_PAST_END: (
        "length_m",
        _("The stretch of {subject} goes past the end of {other}, which is {length} m long."),
    ),
    Flaw.REINFORCES_A_REINFORCEMENT: (
        "reinforces",
        _("{subject} must name the extension itself, and not its reinforcement {other}."),
    ),
    Flaw.REINFORCED_BEFORE_COMPLETION: (
        "completed_on",
        _("{subject} reinforces {other} before it was completed, on {completed_on}."),
    ),
    Flaw.NOT_A_REINFORCEMENT: (
        "funded_reinforcement",
        _("{subject} names {other} as its funded reinforcement, but that is an extension."),
    ),
    Flaw.STRETCH_NOT_USED: (
        "funded_reinforcement",
        _("{subject} cannot fund {other}: it uses none of the reinforced stretch."),
    ),
    Flaw.BEFORE_COMPLETION: (
        "connected_on",
        _("{subject} is connected before {other} was completed, on {completed_on}."),
    ),
    Flaw.CAP_TOO_PRECISE: (
        "standalone_cost",
        _("{subject} has a standalone cost with too many decimals for {currency}."),
    ),
}


def collect_extension_ids(facts: Iterable[Extension | Connection]) -> set[int]:
    """Return the ids of the stored extensions that these facts are or refer to."""
    ids = (
        (fact.pk, fact.parent_id, fact.reinforces_id)
        if isinstance(fact, Extension)
        else (fact.extension_id, fact.funded_reinforcement_id)
        for fact in facts
    )
    return {pk for group in ids for pk in group if pk is not None}


def load_linked_extensions(ids: Iterable[int]) -> dict[int, Extension]:
    """Return these extensions and all others in their trees, by id.

    Each round of queries loads one more generation of parents and children.
    """
    found: dict[int, Extension] = {}
    frontier, visited = set(ids), set()
    # A funder and its reinforcement are loaded together, so as to refuse them in separate trees.
    fundings = Connection.objects.exclude(funded_reinforcement=None).order_by()
    while frontier:
        visited |= frontier
        funders: list[Connection] = []
        for batch in batches(frontier):
            linked = Q(pk__in=batch) | Q(parent__in=batch) | Q(reinforces__in=batch)
            found |= Extension.objects.filter(linked).in_bulk()
            funders += fundings.filter(Q(extension__in=batch) | Q(funded_reinforcement__in=batch))
        frontier = collect_extension_ids([*found.values(), *funders]) - visited
    return found


class Trees:
    """This class holds the extensions and connections of whole trees, by reference."""

    def __init__(self, extensions: Iterable[Extension], connections: Iterable[Connection]) -> None:
        self.extensions = {extension.reference: extension for extension in extensions}
        self.connections = {connection.reference: connection for connection in connections}

    @classmethod
    def load_for(cls, facts: Sequence[Extension | Connection]) -> Self:
        """Load the trees that these facts belong to.

        The facts may be new or edited but not saved yet. They replace their stored rows.
        """
        extensions = load_linked_extensions(collect_extension_ids(facts))
        connections = {
            connection.pk: connection
            for batch in batches(extensions)
            for connection in Connection.objects.filter(extension__in=batch).select_related("party")
        }
        for index, fact in enumerate(facts, start=1):
            if isinstance(fact, Extension):
                extensions[fact.pk or -index] = fact
            else:
                connections[fact.pk or -index] = fact
        return cls(extensions.values(), connections.values())

    @cached_property
    def network(self) -> rules.Network:
        """This holds the same trees in the form that the rules take."""
        names = {each.pk: name for name, each in self.extensions.items() if each.pk}
        powers = list(DomesticPower.objects.order_by("-valid_from"))
        extensions = [
            rules.Extension(
                reference=extension.reference,
                length_m=extension.length_m,
                cost=extension.cost.amount,
                excluded_cost=amount_of(extension.excluded_cost),
                currency=extension.currency,
                completed_on=extension.completed_on,
                parent=_name_link(extension, "parent", names),
                parent_offset_m=extension.parent_offset_m,
                reinforces=_name_link(extension, "reinforces", names),
                reinforces_from_m=extension.reinforces_from_m or ZERO,
                domestic_power_kva=next(
                    (
                        power.power_kva
                        for power in powers
                        if power.valid_from <= extension.completed_on
                    ),
                    rules.DEFAULT_DOMESTIC_POWER_KVA,
                ),
            )
            for extension in self.extensions.values()
        ]
        connections = [
            rules.Connection(
                reference=connection.reference,
                extension=names.get(connection.extension_id) or connection.extension.reference,
                connected_on=connection.connected_on,
                is_domestic=connection.is_domestic,
                power_kva=connection.power_kva,
                offset_m=connection.offset_m,
                funds_extension=connection.funds_extension,
                funded_reinforcement=_name_link(connection, "funded_reinforcement", names),
                standalone_cost=connection.standalone_cost,
                rank_in_day=connection.rank_in_day,
            )
            for connection in self.connections.values()
        ]
        return rules.Network(extensions, connections)

    @cached_property
    def timelines(self) -> dict[str, Timeline[Connection]]:
        """This gives each connection's versions, which differ only by their party."""
        timelines = Connection.load_timelines(list(self.connections.values()))
        return dict(zip(self.connections, timelines, strict=True))

    def find_holder(self, reference: str, day: date) -> Party:
        """Return the party that held a connection on that day."""
        return self.timelines[reference].on(day).party

    def find_conflicts(self) -> Iterator[Conflict]:
        return map(self._build_conflict, find_faults(self.network))

    def _build_conflict(self, fault: Fault) -> Conflict:
        field, message = _FLAWS[fault.flaw]
        subject, other = fault.subject, fault.other
        values = {
            "subject": subject.reference,
            "other": other.reference,
            "length": lazy_number(other.length_m),
            "currency": other.currency,
            "completed_on": french.short_day(other.completed_on),
        }
        facts = self.extensions if isinstance(subject, rules.Extension) else self.connections
        return Conflict(facts[subject.reference], field, format_lazy(message, **values))


def _name_link(fact: Extension | Connection, field: str, names: Mapping[int, str]) -> str | None:
    """Return the reference of the extension that a field names, even if it is not saved yet."""
    if pk := fact.serializable_value(field):
        return names[pk]
    unsaved: Extension | None = getattr(fact, field)
    return unsaved.reference if unsaved else None


def find_conflicts(facts: Sequence[Extension] | Sequence[Connection]) -> Iterable[Conflict]:
    """Return what would be inconsistent in the networks that these facts belong to."""
    return Trees.load_for(facts).find_conflicts()
