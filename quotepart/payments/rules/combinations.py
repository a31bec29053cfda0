"""This module finds which of several amounts add up to a given sum."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice

from quotepart.core.money import ZERO, total_of

# The work doubles with every two amounts more.
MAX_SEARCHED = 20

# A combination holds the positions of its amounts.
Combination = frozenset[int]


def find_combinations(amounts: Sequence[Decimal], target: Decimal) -> list[Combination] | None:
    """Return the combinations of these positive amounts that make the target, but two at most.

    Return None if more than `MAX_SEARCHED` amounts are in doubt.
    """
    usable = {at: amount for at, amount in enumerate(amounts) if amount <= target}
    surplus = total_of(usable.values()) - target
    # A deposit usually holds nearly every cheque, so it is quicker to look for those left out.
    wanted = min(target, surplus)
    in_doubt = [(at, amount) for at, amount in usable.items() if amount <= wanted]
    if len(in_doubt) > MAX_SEARCHED:
        return None
    found = islice(_search(in_doubt, wanted), 2)
    return [each if wanted == target else frozenset(usable) - each for each in found]


def _search(amounts: Sequence[tuple[int, Decimal]], wanted: Decimal) -> Iterator[Combination]:
    """Yield each combination that makes the sum, by pairing the sums of the list's two halves."""
    middle = len(amounts) // 2
    by_sum = defaultdict(list)
    for total, positions in _list_sums(amounts[:middle]):
        by_sum[total].append(positions)
    for total, positions in _list_sums(amounts[middle:]):
        for others in by_sum.get(wanted - total, ()):
            yield frozenset(positions + others)


def _list_sums(amounts: Sequence[tuple[int, Decimal]]) -> list[tuple[Decimal, tuple[int, ...]]]:
    sums: list[tuple[Decimal, tuple[int, ...]]] = [(ZERO, ())]
    for at, amount in amounts:
        sums += [(total + amount, (*positions, at)) for total, positions in sums]
    return sums
