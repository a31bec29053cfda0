"""This module tracks which changes of facts a correction may cite as its cause."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta

from quotepart.billing.activities import Activity
from quotepart.billing.amounts import Identity
from quotepart.billing.impact import Influence, Reach
from quotepart.billing.models import Change, Scope
from quotepart.core.facts.changes import Edits

# An import with more key prefixes than this is stored as one change of the whole scope.
_MOST_PREFIXES = 100


def find_influences(activity: Activity, model: type, edits: Edits, reach: Reach) -> set[Influence]:
    """Return what these edits can have moved: their reach, narrowed as their activity declares."""
    declared = {Influence()}
    if influencer := activity.influences.get(model):
        declared = {each for old, new in edits for each in influencer(old, new)}
    # In arrears, an amount due on a 1st is for the month before, so a fact that starts on that
    # day cannot have moved it.
    since = reach.since + timedelta(1) if activity.bills_in_arrears else reach.since
    return {
        Influence(max(since, each.since), prefix, each.scope_key)
        for each in declared
        for prefix in _narrow_prefix(each.key_prefix, reach.parts or [""])
    }


def record_changes(
    scope_ids: Sequence[int], note: str, readers: Collection[int], influences: Iterable[Influence]
) -> None:
    """Store a change on each of these scopes, with the amounts that it can have moved there."""
    by_scope = defaultdict(list)
    for each in influences:
        by_scope[each.scope_key].append(each)
    everywhere = [Influence(since, prefix) for prefix, since in _merge(by_scope[""]).items()]
    changes = [
        Change(scope_id=pk, note=note, reader=reader, since=since, key_prefix=prefix)
        for pk, key in Scope.objects.filter(pk__in=scope_ids).values_list("pk", "key")
        for prefix, since in _merge([*everywhere, *by_scope[key]]).items()
        for reader in readers
    ]
    Change.objects.bulk_create(changes, ignore_conflicts=True)


def cite_changes(changes: Iterable[Change], identity: Identity) -> list[str]:
    """Return the notes of the changes that can have moved an amount, and that its party may see."""
    notes = (
        change.note
        for change in changes
        if change.since <= identity.due_on
        and identity.key.startswith(change.key_prefix)
        and change.reader in (0, identity.party_id)
    )
    return list(dict.fromkeys(notes))


def forget_changes(scope: Scope, held: Collection[str]) -> None:
    """Drop a computed scope's changes, except for the keys whose correction a problem holds."""
    kept = [
        Change(scope=scope, note=each.note, reader=each.reader, since=each.since, key_prefix=prefix)
        for each in (scope.changes.order_by("pk") if held else ())
        for prefix in _narrow_prefix(each.key_prefix, held)
    ]
    scope.changes.all().delete()
    Change.objects.bulk_create(kept, ignore_conflicts=True)


def _narrow_prefix(prefix: str, others: Iterable[str]) -> set[str]:
    """Return the prefixes of the keys that start both with `prefix` and with one of the others."""
    return {
        max(prefix, other, key=len)
        for other in others
        if prefix.startswith(other) or other.startswith(prefix)
    }


def _merge(influences: Iterable[Influence]) -> dict[str, date]:
    """Return the earliest due date of each prefix."""
    earliest: dict[str, date] = {}
    for since, prefix, _scope_key in influences:
        earliest[prefix] = min(since, earliest.get(prefix, since))
    return earliest if len(earliest) <= _MOST_PREFIXES else {"": min(earliest.values())}
