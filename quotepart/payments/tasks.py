"""This module holds the scheduled work of payments. Importing `sending.jobs` registers its jobs."""

from django.core.cache import cache

from quotepart.billing.models import Scope
from quotepart.core.jobs.schedule import scheduled
from quotepart.payments.charges import PENALTIES, find_late_invoices
from quotepart.payments.sending import jobs  # noqa: F401

_HOUR_S = 3600


@scheduled
def notice_late_invoices() -> None:
    """Create the penalty scopes of newly late invoices, at most once an hour.

    An invoice becomes late without any fact changing. Its new scope is then computed like any
    other.
    """
    if cache.add("late-invoices", True, _HOUR_S):
        Scope.objects.ensure(PENALTIES.name, find_late_invoices())
