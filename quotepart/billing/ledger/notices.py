"""This module stores a scope's problems and warnings."""

from collections.abc import Iterable
from datetime import date

from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.models import Notice, Scope
from quotepart.core.text import in_each_language

MAX_NOTICES = 100


def store_notices(
    scope: Scope, found: Iterable[Problem | BillingWarning], since: date, until: date
) -> None:
    """Store these notices in place of those that are undated, or due from `since` on."""
    scope.notices.exclude(due_on__lt=min(since, until)).delete()
    known = {(each.level, each.message["fr"]) for each in scope.notices.all()}
    notices: dict[tuple[str, str], Notice] = {}
    for item in sorted(found, key=lambda item: item.due_on or date.min):
        level = Notice.Level.PROBLEM if isinstance(item, Problem) else Notice.Level.WARNING
        message = in_each_language(item.message)
        # One missing price may hold back many charges, and is said once.
        if (level, message["fr"]) not in known:
            notice = Notice(
                scope=scope, level=level, message=message, link=item.link, due_on=item.due_on
            )
            notices.setdefault((level, message["fr"]), notice)
    # Notices about days to come have their own limit, or they could crowd out today's.
    today = timezone.localdate()
    current = [each for each in notices.values() if (each.due_on or today) <= today]
    coming = [each for each in notices.values() if (each.due_on or today) > today]
    Notice.objects.bulk_create([*_limit(current), *_limit(coming)])


def _limit(notices: list[Notice]) -> list[Notice]:
    """Keep the first ones, problems before warnings, and add one that counts the rest."""
    kept = sorted(notices, key=lambda notice: notice.level)
    if more := kept[MAX_NOTICES:]:
        text = format_lazy(_("{count} more will show once these are fixed."), count=len(more))
        more[0].message = in_each_language(text)
    return kept[: MAX_NOTICES + 1]
