"""This command runs each app's `benchmark` module in a temporary installation."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import connection
from django.utils.module_loading import module_has_submodule

from quotepart.billing.benchmarking.bench import Bench
from quotepart.core.jobs.supervisor import export_python_path
from quotepart.core.management import base

_SCRATCH_HOME = "QUOTEPART_BENCHMARK_HOME"


def _list_scenarios() -> list[str]:
    return [
        app.label for app in apps.get_app_configs() if module_has_submodule(app.module, "benchmark")
    ]


class Command(base.Command):
    help = "Generate data at full size and time the product on it, in a database of its own."
    requires_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "activity", nargs="?", choices=_list_scenarios(), help="default: each in turn"
        )
        parser.add_argument("--scale", type=float, default=1, help="times the standard size")
        parser.add_argument(
            "--years", type=int, default=1, choices=range(1, 11), metavar="N", help="of history"
        )
        parser.add_argument("--issue", action="store_true", help="time issuing too")

    def handle(
        self, *, activity: str | None, scale: float, years: int, issue: bool, **_options: Any
    ) -> None:
        if activity and os.environ.get(_SCRATCH_HOME) == str(settings.HOME):
            call_command("migrate", verbosity=0)
            scenario = import_module(f"{apps.get_app_config(activity).name}.benchmark")
            scenario.run(Bench(settings.HOME / "input", scale, years, issue))
            return
        export_python_path()
        for name in [activity] if activity else _list_scenarios():
            self.stdout.write(f"{name}, on {connection.display_name}")
            self.stdout.flush()
            options = [name, f"--scale={scale}", f"--years={years}", *["--issue"] * issue]
            with _scratch_installation() as environment:
                command = [sys.executable, "-P", "-m", "quotepart", "benchmark", *options]
                if subprocess.run(command, env=environment, check=False).returncode:
                    raise CommandError(f"The benchmark {name} failed.")


@contextmanager
def _scratch_installation() -> Iterator[dict[str, str]]:
    """Yield the environment of a temporary installation, and remove it afterwards.

    It uses the embedded queue, because a shared Redis would hand its jobs to the real workers.
    """
    with TemporaryDirectory() as scratch:
        home = str(Path(scratch).resolve())
        environment = {**os.environ, "QUOTEPART_HOME": home, _SCRATCH_HOME: home, "REDIS_URL": ""}
        if not settings.DATABASE_URL:
            yield environment
            return
        name = f"quotepart_benchmark_{os.getpid()}"
        url = urlsplit(settings.DATABASE_URL)._replace(path=f"/{name}").geturl()
        with connection.cursor() as cursor:
            cursor.execute(f"CREATE DATABASE {name}")
            try:
                yield environment | {"DATABASE_URL": url}
            finally:
                cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")
