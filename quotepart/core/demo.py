"""This module loads the sample data.

Each app's `demo.load` records its facts, and the last app's then bills them all. A territory's
small office is instead a folder of files to import, whose dates count back from this month.
"""

from contextlib import AbstractContextManager
from datetime import date
from importlib import import_module
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.module_loading import module_has_submodule

from quotepart.core import menu
from quotepart.core.imports.kinds import kind_for_file
from quotepart.core.installed_apps import list_business_apps
from quotepart.core.models import Preferences, User
from quotepart.core.periods import add_months
from quotepart.core.roles import Role
from quotepart.core.text import in_french

ROLES = (Role.CLERK, Role.MANAGER, Role.VIEWER, Role.ADMINISTRATOR)
SMALL_OFFICES = settings.PACKAGE / "demo_offices"
_MONTHS_OF_HISTORY = 24


def password() -> str:
    """Return the demo password, which is the same at each start and differs by installation."""
    return "demo-" + salted_hmac("demo", "password").hexdigest()[:6]


def on_day(day: date) -> AbstractContextManager[object]:
    """Move this process's clock to that day, to give sample data a past.

    Never use it in a process that serves pages.
    """
    now = timezone.localtime().replace(day.year, day.month, day.day)
    return patch.object(timezone, "now", lambda: now)


@transaction.atomic
def load_once(territory: str = "") -> None:
    """Create the demo users and the sample data, unless a user already exists."""
    if User.objects.exists():
        return
    hashed = make_password(password())
    for role in ROLES:
        email, name = f"{role.value}@example.org", in_french(role.label)
        User.objects.create(username=role.value, email=email, password=hashed, name=name, role=role)
    if territory:
        _import_small_office(SMALL_OFFICES / territory, timezone.localdate())
    for app in list_business_apps():
        if module_has_submodule(app.module, "demo"):
            samples = import_module(f"{app.name}.demo")
            if load := getattr(samples, "bill_small_office" if territory else "load", None):
                load(timezone.localdate())


def list_small_offices() -> list[str]:
    """Return the codes of the territories that have a demo of their own."""
    return sorted(folder.name for folder in SMALL_OFFICES.iterdir())


def _import_small_office(folder: Path, today: date) -> None:
    ago = [add_months(today.replace(day=1), -months) for months in range(_MONTHS_OF_HISTORY + 1)]
    files = sorted(folder.iterdir())
    with TemporaryDirectory() as dated:
        for file in files:
            Path(dated, file.name).write_text(file.read_text("utf-8").format(ago=ago), "utf-8")
        call_command("import_files", dated, stdout=StringIO())
    used = {kind_for_file(file.name).model._meta.app_label for file in files}
    Preferences.objects.create(
        activities=[name for name, _title in menu.activities() if name in used]
    )
