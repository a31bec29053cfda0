"""Sample data. Each app tells its part of the story in the `load` of its `demo` module."""

from contextlib import AbstractContextManager
from datetime import date
from importlib import import_module
from unittest.mock import patch

from django.apps import apps
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.module_loading import module_has_submodule

from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import in_french

ROLES = (Role.CLERK, Role.MANAGER, Role.VIEWER, Role.ADMINISTRATOR)


def password() -> str:
    """The same at each start, and different on each machine."""
    return "demo-" + salted_hmac("demo", "password").hexdigest()[:6]


def on_day(day: date) -> AbstractContextManager[object]:
    """Moves this process's clock, so that sample data can have a past. Never while serving."""
    now = timezone.localtime().replace(day.year, day.month, day.day)
    return patch.object(timezone, "now", lambda: now)


@transaction.atomic
def load_once() -> None:
    if User.objects.exists():
        return
    for role in ROLES:
        name = in_french(role.label)
        User.objects.create_user(
            role.value, f"{role.value}@example.org", password=password(), name=name, role=role
        )
    for app in apps.get_app_configs():
        is_ours = app.name.startswith("quotepart.") and app.label != "core"
        if is_ours and module_has_submodule(app.module, "demo"):
            import_module(f"{app.name}.demo").load(timezone.localdate())
