"""This module marks the scopes that a change of facts puts out of date."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import DateField, F, Value
from django.db.models.functions import Coalesce, Least

from quotepart.billing.activities import ACTIVITIES, Activity
from quotepart.billing.impact import EVERYTHING, Influence, Reach
from quotepart.billing.ledger.causes import find_influences, record_changes
from quotepart.billing.ledger.jobs import follow_changes
from quotepart.billing.models import Charge, Issuer, Party, Scope, StalePart
from quotepart.core.db.batches import batches
from quotepart.core.db.locks import lock_together
from quotepart.core.facts.changes import Edits
from quotepart.core.models import DatedChange, Fact

# With more edits than this, naming each part costs more than computing them all.
_MOST_EDITS_IN_PARTS = 20


def on_facts_changed(
    sender: type[Fact], facts: Sequence[Fact], note: str, edits: Edits, **_signal: Any
) -> None:
    if sender is Issuer:
        # Its `bills_from` bounds every scope.
        mark_stale(Scope.objects.values_list("pk", flat=True))
    elif sender is Party:
        # Pending charges quote the names of parties. A name changes no amount, so it is no cause.
        charges = Charge.objects.filter(party__in=facts).exclude(scope=None)
        mark_stale(charges.values_list("scope", flat=True).distinct())
    for activity in ACTIVITIES.values():
        if watcher := activity.watches.get(sender):
            readers = _find_readers(activity, facts)
            scope_ids = Scope.objects.ensure(activity.name, watcher(facts))
            reach = _find_reach(activity, sender, edits)
            influences = find_influences(activity, sender, edits, reach)
            mark_stale(scope_ids, reach, note, readers, influences)


def is_billed(fact: Fact) -> bool:
    """Tell whether a document has been issued from a scope that depends on the fact."""
    return any(
        Scope.objects.is_billed(activity.name, key)
        for activity in ACTIVITIES.values()
        if (watcher := activity.watches.get(type(fact)))
        for key in watcher([fact])
    )


def _find_readers(activity: Activity, facts: Sequence[Fact]) -> set[int]:
    """Return the parties whose documents may name these facts, or 0 for every party."""
    owned = [fact.subject if isinstance(fact, DatedChange) else fact for fact in facts]
    if type(owned[0]) not in activity.confidential:
        return {0}
    return {fact.serializable_value("party") or 0 for fact in owned}


def _find_reach(activity: Activity, model: type, edits: Edits) -> Reach:
    if (reacher := activity.reaches.get(model)) is None:
        return EVERYTHING
    reach = Reach(min(reacher(old, new) for old, new in edits))
    narrow = activity.narrows.get(model)
    if narrow is None or len(edits) > _MOST_EDITS_IN_PARTS:
        return reach
    facts = (fact for edit in edits for fact in edit if fact)
    return reach._replace(parts=frozenset(part for fact in facts for part in narrow(fact)))


def mark_stale(
    scope_ids: Iterable[int],
    reach: Reach = EVERYTHING,
    note: str = "",
    readers: Collection[int] = (0,),
    influences: Collection[Influence] = (Influence(),),
) -> None:
    """Mark these scopes as stale, record `note` as the cause, and queue their recomputing."""
    ordered = sorted(scope_ids)
    for ids in batches(ordered):
        if len(ids) > 1:
            lock_together(Scope, ids)
        Scope.objects.filter(pk__in=ids).update(
            revision=F("revision") + 1,
            failed_job=None,
            stale_from=F("stale_from") if reach.parts else _lower_stale_from(reach.since),
        )
        parts = (
            StalePart(scope_id=pk, key=key, since=reach.since) for pk in ids for key in reach.parts
        )
        StalePart.objects.bulk_create(parts)
        if note:
            record_changes(ids, note, readers, influences)
    if ordered:
        follow_changes(ordered)


def _lower_stale_from(since: date) -> Least:
    day = Value(since, DateField())
    return Least(Coalesce("stale_from", day), day)
