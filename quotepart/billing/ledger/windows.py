"""This module works out which of a scope's due dates must be computed again."""

from datetime import date, timedelta

from quotepart.billing.activities import ACTIVITIES, Period
from quotepart.billing.models import Issuer, Notice, Scope

_DAY = timedelta(1)


def read_bills_from() -> date:
    return Issuer.objects.values_list("bills_from", flat=True).first() or date.min


def find_period(scope: Scope, until: date, start: date) -> Period:
    """Return the period from `start` to `until`, widened to cover the scope's issued charges.

    That way they can all be corrected.
    """
    days = scope.charges.documented().order_by("due_on").values_list("due_on", flat=True)
    first = days.first()
    return Period(min(start, first or start), max(until, (first and days.last()) or until))


def find_windows(scope: Scope, period: Period) -> list[Period]:
    """Return the periods to compute.

    The first covers only the parts that an edit touched, if there are any. The last covers
    everything from the first day that may have changed.
    """
    if not ACTIVITIES[scope.activity].reaches or scope.computed_until is None:
        return [period]
    # A later fact may solve a problem, as when the next month's curve closes a gap.
    problems = scope.notices.filter(level=Notice.Level.PROBLEM, due_on__isnull=False)
    since = min(
        min(scope.computed_until, period.last) + _DAY,
        scope.stale_from or date.max,
        *filter(None, problems.values_list("due_on", flat=True)),
    )
    whole = Period(max(since, period.first), period.last, origin=period.first)
    parts = list(scope.stale_parts.filter(since__lt=whole.first))
    if not parts:
        return [whole]
    first = max(period.first, min(part.since for part in parts))
    keys = tuple(sorted({part.key for part in parts}))
    return [Period(first, whole.first - _DAY, keys, period.first), whole]
