"""This module letters the entries of a customer's account that settle one another."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from string import ascii_uppercase
from typing import NamedTuple

from quotepart.billing.documents.corrections import find_families
from quotepart.billing.models import Document
from quotepart.core.money import total_of
from quotepart.payments.accounting.journals import JOURNALS, Days, Entry
from quotepart.payments.models import Allocation


class Letter(NamedTuple):
    code: str
    day: date


def assign_letters(entries: Sequence[Entry], days: Days) -> dict[tuple[int, int], Letter]:
    """Map an entry's position and a party's id to the letter of that posting, if it has one.

    A group is lettered only if it adds up to zero within these entries.
    """
    links, matched_on = _read_links(days)
    leaders = {it: min(family) for family in find_families(links, links) for it in family}
    groups: dict[tuple[int, int], list[tuple[int, Decimal]]] = defaultdict(list)
    for position, entry in enumerate(entries):
        node = _find_node(entry)
        for posting in entry.postings:
            if posting.party:
                groups[posting.party.pk, leaders.get(node, node)].append((position, posting.amount))
    letters: dict[tuple[int, int], Letter] = {}
    for (party_id, _leader), postings in groups.items():
        if not total_of(amount for _position, amount in postings):
            own = [entries[position] for position, _amount in postings]
            day = max(max(it.day, matched_on.get(_find_node(it), it.day)) for it in own)
            letter = Letter(_write_code(own[0]), day)
            letters |= {(position, party_id): letter for position, _amount in postings}
    return letters


def _find_node(entry: Entry) -> int:
    """Return a document's id, or the opposite of a payment's, so that the two never collide."""
    model, pk = entry.item
    return pk if model is Document else -pk


def _read_links(days: Days) -> tuple[dict[int, set[int]], dict[int, date]]:
    """Return what settled what by the last day, and the day of each one's last matching."""
    rows = Allocation.objects.filter(booked_on__range=days, undoes=None)
    in_effect = rows.exclude(undoing__booked_on__lte=days[1])
    together, matched_on = defaultdict(set), dict[int, date]()
    for token, balance_id, payment_id, day in in_effect.values_list(
        "token", "balance", "payment", "booked_on"
    ).iterator():
        for node in filter(None, (balance_id, payment_id and -payment_id)):
            together[token].add(node)
            matched_on[node] = max(day, matched_on.get(node, day))
    links: dict[int, set[int]] = defaultdict(set)
    for nodes in together.values():
        for node in nodes:
            links[node] |= nodes
    return links, matched_on


def _write_code(first: Entry) -> str:
    """Spell a group's first entry in letters, so that a later export gives the group the same."""
    number = (first.serial - 1) * len(JOURNALS) + list(JOURNALS).index(first.journal) + 1
    code = ""
    while number:
        number, digit = divmod(number - 1, len(ascii_uppercase))
        code = ascii_uppercase[digit] + code
    return code
