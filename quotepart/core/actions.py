"""This module gives every business action its role check, its transaction and its lock."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import models, transaction
from django.utils.translation import gettext as _

from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import User
from quotepart.core.roles import Role

P = ParamSpec("P")
R = TypeVar("R")

# This maps each business action to the lowest role that may call it.
BUSINESS_ACTIONS: dict[Callable[..., Any], Role] = {}


def require_role(user: User | None, role: Role) -> None:
    """Refuse a user who does not hold that role. No user means a command, which may do anything."""
    if user is not None and not user.holds(role):
        raise StepRefusedError(_("This needs the role “{role}”.").format(role=role.label))


def business_action(role: Role, lock: str = "") -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a function check the role of its `user` argument, and run in one transaction.

    With `lock`, the function first waits for that lock. Its model arguments are then reloaded,
    because they may have changed since the caller loaded them.
    """

    def decorate(action: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(action)

        @wraps(action)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            arguments = signature.bind(*args, **kwargs).arguments
            require_role(arguments.pop("user"), role)
            with transaction.atomic():
                if lock:
                    lock_until_commit(lock)
                    for value in arguments.values():
                        if isinstance(value, models.Model) and value.pk is not None:
                            value.refresh_from_db()
                return action(*args, **kwargs)

        BUSINESS_ACTIONS[run] = role
        return run

    return decorate
