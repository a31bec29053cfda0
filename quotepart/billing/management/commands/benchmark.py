from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.apps import apps
from django.core.management.base import CommandParser
from django.db import connection
from django.test import override_settings
from django.utils.module_loading import module_has_submodule

from quotepart.billing.benchmarking import Bench
from quotepart.core import commands


class Command(commands.Command):
    help = "Generate an activity's data and time the commands on it, in a database of its own."
    requires_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        known = [
            app.label
            for app in apps.get_app_configs()
            if module_has_submodule(app.module, "benchmark")
        ]
        parser.add_argument("activity", choices=known)
        parser.add_argument("--scale", type=float, default=1, help="times the standard size")
        parser.add_argument("--issue", action="store_true", help="time issuing too")

    def handle(self, *, activity: str, scale: float, issue: bool, **_options: Any) -> None:
        scenario = import_module(f"{apps.get_app_config(activity).name}.benchmark")
        with TemporaryDirectory() as scratch, override_settings(MEDIA_ROOT=scratch):
            real_name = connection.settings_dict["NAME"]
            is_embedded = connection.vendor == "sqlite"
            name = f"{scratch}/benchmark.sqlite3" if is_embedded else f"benchmark_{real_name}"
            connection.settings_dict["TEST"]["NAME"] = name
            connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
            try:
                scenario.run(Bench(Path(scratch, "input"), scale, issue, self.stdout.write))
            finally:
                connection.creation.destroy_test_db(real_name, verbosity=0)
