"""This module brings scopes up to date with their facts."""

import logging
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone

from quotepart.billing.activities import ACTIVITIES, BillingWarning, Period, Problem
from quotepart.billing.amounts import Owed
from quotepart.billing.ledger.causes import forget_changes
from quotepart.billing.ledger.notices import store_notices
from quotepart.billing.ledger.pending import Plan, plan_pending
from quotepart.billing.ledger.windows import find_period, find_windows, read_bills_from
from quotepart.billing.models import Party, Scope
from quotepart.core.exceptions import raise_if_outage
from quotepart.core.jobs.progress import Progress, iterate_with_progress, no_progress

logger = logging.getLogger(__name__)


def ensure_all_scopes() -> list[Scope]:
    """Create the scopes that are missing, and return all scopes."""
    for activity in ACTIVITIES.values():
        Scope.objects.ensure(activity.name, activity.scope_keys())
    return list(Scope.objects.order_by("pk"))


def recompute_each(
    scopes: Iterable[Scope],
    until: date | None,
    progress: Progress = no_progress,
    *,
    keep_ahead: bool = False,
    full: bool = False,
) -> dict[Scope, Exception]:
    """Recompute these scopes and return the failures, since one failure never stops the others.

    With `keep_ahead`, a scope that a run computed beyond `until` stays computed that far.
    """
    failures = {}
    for scope in iterate_with_progress(list(scopes), progress):
        try:
            day = until or _choose_last_day(scope)
            recompute(
                scope, max(day, scope.computed_until or day) if keep_ahead else day, full=full
            )
        except Exception as error:
            raise_if_outage(error)
            logger.exception("The scope %s could not be computed", scope)
            failures[scope] = error
    return failures


def recompute(scope: Scope, until: date, *, full: bool = False) -> None:
    """Bring one scope's pending charges and notices up to date.

    It computes without any lock, so that staff can keep saving, and starts again if they did.
    """
    while True:
        scope.refresh_from_db()
        unchanged = Scope.objects.filter(
            pk=scope.pk, revision=scope.revision, edition=scope.edition
        )
        try:
            result = _compute(scope, until, full)
        except Exception:
            if unchanged.exists():
                raise
            continue  # It read some facts before a change and others after it.
        with transaction.atomic():
            if unchanged.select_for_update().first():
                _store(scope, result)
                return


def _choose_last_day(scope: Scope) -> date:
    """Return today, unless the scope was last computed up to another day on purpose."""
    if scope.computed_until and scope.computed_until != scope.computed_on:
        return scope.computed_until
    return timezone.localdate()


@dataclass
class _Result:
    # This is the last window, which is the one that covers every key.
    window: Period
    plans: list[Plan] = field(default_factory=list)
    notices: list[Problem | BillingWarning] = field(default_factory=list)
    seconds: float = 0


def _compute(scope: Scope, until: date, full: bool) -> _Result:
    started, start = time.perf_counter(), read_bills_from()
    period = find_period(scope, until, start)
    windows = [period] if full else find_windows(scope, period)
    result = _Result(windows[-1])
    # A fact may still name a merged party, as an earlier approved version does.
    survivors = dict(Party.objects.exclude(merged_into=None).values_list("pk", "merged_into"))
    for window in windows:
        owed, held = [], list[str]()
        for item in ACTIVITIES[scope.activity].compute(scope.key, window):
            if isinstance(item, Owed):
                if item.due_on in window and window.touches(item.key):
                    survivor = survivors.get(item.party_id)
                    owed.append(replace(item, party_id=survivor) if survivor else item)
                continue
            is_inside = item.due_on is None or item.due_on in window
            if isinstance(item, Problem) and is_inside:
                held += item.holds
            if is_inside and (item.due_on or start) >= start:
                result.notices.append(item)
        result.plans.append(plan_pending(scope, window, start, owed, tuple(held)))
    result.seconds = time.perf_counter() - started
    return result


def _store(scope: Scope, result: _Result) -> None:
    window = result.window
    scope.charges.pending().exclude(due_on__range=(window.whole.first, window.last)).delete()
    for plan in result.plans:
        plan.apply()
    since = window.first if window.first > window.whole.first else date.min
    store_notices(scope, result.notices, since, window.last + timedelta(1))
    forget_changes(scope, {prefix for plan in result.plans for prefix in plan.held})
    scope.stale_parts.all().delete()
    scope.stale_from = None
    scope.computed_revision = scope.revision
    scope.edition += 1
    scope.longest_seconds = max(scope.longest_seconds, int(result.seconds))
    scope.computed_on = timezone.localdate()
    scope.computed_until = window.last
    scope.failed_job = None
    scope.save()
