"""This module loads the sample data.

Each app's `demo.load` records its facts, and the last app's then bills them all.
"""

from contextlib import AbstractContextManager
from datetime import date
from importlib import import_module
from unittest.mock import patch

from django.apps import apps
from django.contrib.auth.hashers import make_password
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.module_loading import module_has_submodule

from quotepart.core.installed_apps import list_business_apps
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import in_french

ROLES = (Role.CLERK, Role.MANAGER, Role.VIEWER, Role.ADMINISTRATOR)


def password() -> str:
    """Return the demo password, which is the same at each start and differs by installation."""
    return "demo-" + salted_hmac("demo", "password").hexdigest()[:6]


def on_day(day: date) -> AbstractContextManager[object]:
    """Move this process's clock to that day, to give sample data a past.

    Never use it in a process that serves pages.
    """
    now = timezone.localtime().replace(day.year, day.month, day.day)
    return patch.object(timezone, "now", lambda: now)


def create_tables() -> None:
    """Create the tables of an empty database directly, ten times faster than migrations do."""
    if connection.introspection.table_names():
        return
    executor = MigrationExecutor(connection)
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            editor.create_model(model)
        editor.create_model(executor.recorder.Migration)
        for app, name in executor.loader.graph.nodes:
            executor.recorder.record_applied(app, name)


@transaction.atomic
def load_once() -> None:
    """Create the demo users and each app's sample data, unless a user already exists."""
    if User.objects.exists():
        return
    hashed = make_password(password())
    for role in ROLES:
        email, name = f"{role.value}@example.org", in_french(role.label)
        User.objects.create(username=role.value, email=email, password=hashed, name=name, role=role)
    for app in list_business_apps():
        if module_has_submodule(app.module, "demo"):
            import_module(f"{app.name}.demo").load(timezone.localdate())
