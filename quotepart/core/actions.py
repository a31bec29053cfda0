"""What every business action has in common, whether a page, a command or a job calls it."""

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

# Each business action, with the least role that may call it.
BUSINESS_ACTIONS: dict[Callable[..., Any], Role] = {}


def require_role(user: User | None, role: Role) -> None:
    """Refuse a user who does not hold that role. No user means a command, which may do anything."""
    if user is not None and not user.holds(role):
        raise StepRefusedError(_("This needs the role “{role}”.").format(role=role.label))


def business_action(role: Role, lock: str = "") -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a function check the role of its `user` argument, and succeed or fail as a whole.

    With `lock`, it waits for the other holders of that lock. It then reads its stored arguments
    again, because they may have changed since the caller loaded them.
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
