"""Marking the scopes that a change of facts puts out of date."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import F

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.models import Change, Charge, Issuer, Party, Scope
from quotepart.billing.tasks import recompute_due
from quotepart.core.batches import batches
from quotepart.core.jobs.queue import follow_up
from quotepart.core.models import Fact


def on_facts_changed(sender: type[Fact], facts: Sequence[Fact], note: str, **_signal: Any) -> None:
    if sender is Issuer:
        # Its `bills_from` bounds every scope.
        mark_stale(Scope.objects.values_list("pk", flat=True))
    elif sender is Party:
        # Pending charges quote the names of parties. A name changes no amount, so it is no cause.
        mark_stale(
            set(
                Charge.objects.filter(party__in=facts)
                .exclude(scope=None)
                .values_list("scope", flat=True)
            )
        )
    for activity in ACTIVITIES.values():
        if watcher := activity.watches.get(sender):
            readers = {0}
            if sender in activity.confidential:
                readers = {fact.serializable_value("party") or 0 for fact in facts}
            mark_stale(Scope.objects.ensure(activity.name, watcher(facts)), note, readers)


def mark_stale(scope_ids: Iterable[int], note: str = "", readers: Iterable[int] = ()) -> None:
    ordered = sorted(scope_ids)
    for ids in batches(ordered):
        # Locked in the order that issuing uses, so that the two cannot deadlock.
        scopes = Scope.objects.filter(pk__in=ids)
        list(scopes.select_for_update().order_by("pk").values_list("pk"))
        scopes.update(revision=F("revision") + 1, failed_job=None)
        if note:
            changes = [
                Change(scope_id=pk, note=note, reader=reader) for pk in ids for reader in readers
            ]
            Change.objects.bulk_create(changes, ignore_conflicts=True)
    if ordered:
        follow_up(recompute_due)
