"""Bringing scopes up to date."""

import logging
from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.db.models import Max, Min
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES, Doubt, Finding, Period, Problem
from quotepart.billing.ledger.difference import Owed
from quotepart.billing.ledger.pending import store_pending
from quotepart.billing.models import Issuer, Notice, Scope
from quotepart.core.progress import Progress, no_progress, tracked
from quotepart.core.text import in_each_language

logger = logging.getLogger(__name__)

MAX_NOTICES = 100


def all_scopes() -> list[Scope]:
    for activity in ACTIVITIES.values():
        Scope.objects.ensure(activity.name, activity.scope_keys())
    return list(Scope.objects.order_by("pk"))


def recompute_each(
    scopes: Iterable[Scope],
    until: date | None,
    progress: Progress = no_progress,
    *,
    keep_ahead: bool = False,
) -> dict[Scope, Exception]:
    """Returns the failures: one scope's never stops the others.

    With `keep_ahead`, a scope that was computed beyond `until`, for a run, stays so.
    """
    failures = {}
    for scope in tracked(list(scopes), progress):
        try:
            day = until or _last_choice(scope)
            recompute(scope, max(day, scope.computed_until or day) if keep_ahead else day)
        except Exception as error:
            logger.exception("The scope %s could not be computed", scope)
            failures[scope] = error
    return failures


def recompute(scope: Scope, until: date) -> None:
    """Computes without any lock, so that staff can keep saving, and starts again if they did."""
    while True:
        scope.refresh_from_db()
        period = period_of(scope, until)
        try:
            findings = list(ACTIVITIES[scope.activity].compute(scope.key, period))
        except Exception:
            if Scope.objects.filter(pk=scope.pk, revision=scope.revision).exists():
                raise
            continue  # it read facts from both sides of a change
        with transaction.atomic():
            locked = Scope.objects.select_for_update().get(pk=scope.pk)
            if locked.revision == scope.revision and period_of(scope, until) == period:
                _store(locked, period, findings)
                return


def _last_choice(scope: Scope) -> date:
    """Today, unless the scope was last computed up to another day on purpose."""
    if scope.computed_until and scope.computed_until != scope.computed_on:
        return scope.computed_until
    return timezone.localdate()


def period_of(scope: Scope, until: date) -> Period:
    """It always covers what is on documents, so that those can be corrected whole."""
    documented = scope.charges.documented().aggregate(first=Min("due_on"), last=Max("due_on"))
    bills_from = _bills_from()
    return Period(
        min(bills_from, documented["first"] or bills_from), max(until, documented["last"] or until)
    )


def _bills_from() -> date:
    return Issuer.objects.values_list("bills_from", flat=True).first() or date.min


def _store(scope: Scope, period: Period, findings: list[Finding]) -> None:
    bills_from = _bills_from()
    in_period = [item for item in findings if item.due_on is None or item.due_on in period]
    owed = [item for item in in_period if isinstance(item, Owed)]
    notices = [item for item in in_period if not isinstance(item, Owed)]
    held = tuple(key for item in notices if isinstance(item, Problem) for key in item.holds)
    store_pending(scope, bills_from, owed, held)
    _store_notices(scope, [item for item in notices if (item.due_on or bills_from) >= bills_from])
    if not held:
        scope.changes.all().delete()
    scope.computed_revision = scope.revision
    scope.computed_on = timezone.localdate()
    scope.computed_until = period.last
    scope.failed_job = None
    scope.save()


def _store_notices(scope: Scope, found: list[Problem | Doubt]) -> None:
    notices = {}
    for item in found:
        level = Notice.Level.PROBLEM if isinstance(item, Problem) else Notice.Level.WARNING
        message = in_each_language(item.message)
        # One missing price may hold back many charges, and is said once.
        notices[level, message["fr"]] = Notice(
            scope=scope, level=level, message=message, link=item.link
        )
    kept = sorted(notices.values(), key=lambda notice: notice.level)
    if more := kept[MAX_NOTICES:]:
        text = format_lazy(_("{count} more will show once these are mended."), count=len(more))
        more[0].message = in_each_language(text)
    scope.notices.all().delete()
    Notice.objects.bulk_create(kept[: MAX_NOTICES + 1])
