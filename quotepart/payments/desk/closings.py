"""This module closes accounting periods."""

from django.utils import timezone

from quotepart.core.actions import business_action
from quotepart.core.checks import check_valid
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.payments import balances
from quotepart.payments.models import Closing


@business_action(Role.MANAGER, balances.LOCK)
def close_period(closing: Closing, user: User) -> None:
    """Close the accounts up to a day, for good."""
    closing.made_on = timezone.localdate()
    check_valid(closing)
    closing._history_user = user  # type: ignore[attr-defined]
    closing.save()
