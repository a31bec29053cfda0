"""This command runs all of Quotepart on one machine: web server, workers and scheduler."""

import os
import socket
import sys
from http.client import HTTPConnection, HTTPException
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from quotepart.core import demo
from quotepart.core.auth.first_user import may_create_first_user
from quotepart.core.jobs.schedule import run_scheduled_tasks
from quotepart.core.jobs.supervisor import CELERY, Supervisor, export_python_path, worker_command
from quotepart.core.management import base
from quotepart.core.models import User
from quotepart.core.output.pdf import load_weasyprint

HOST = "127.0.0.1"
_DEMO_HOME = "QUOTEPART_DEMO_HOME"


class Command(base.Command):
    help = "Migrate, then run the web server, the worker and the schedule on this machine."
    requires_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="sample data, in its own folder")
        parser.add_argument(
            "--territory",
            type=str.upper,
            choices=demo.list_small_offices(),
            help="with --demo, a small office there",
        )
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers",
            type=int,
            default=1,
            choices=range(1, 33),
            metavar="N",
            help="for long jobs",
        )

    def handle(self, *, port: int, **options: Any) -> None:
        territory = options["territory"] or ""
        if territory and not options["demo"]:
            raise CommandError(_("--territory goes with --demo. Your own is that of your issuer."))
        export_python_path()
        if options["demo"] and os.environ.get(_DEMO_HOME) != str(settings.HOME):
            _restart_in_demo_folder(port, options["workers"], territory)
        _check_port(port)
        os.environ.setdefault("QUOTEPART_URL", f"http://{HOST}:{port}")
        load_weasyprint()
        call_command("migrate", verbosity=0, interactive=False)
        if options["demo"]:
            demo.load_once(territory)
        with Supervisor(_list_processes(port, options["workers"])) as supervisor:
            while not _is_server_up(port):
                if supervisor.stopping.wait(0.1):
                    return
                if stopped := supervisor.stopped():
                    raise CommandError(_("This could not start: {name}.").format(name=stopped[0]))
            # Run the scheduled tasks now, without waiting for the scheduler's first tick.
            run_scheduled_tasks()
            self._print_welcome(port, options["demo"])
            supervisor.watch(
                lambda name: self.warn(_("{name} stopped and is restarted.").format(name=name))
            )

    def _print_welcome(self, port: int, is_demo: bool) -> None:
        lines = [
            _("Quotepart is running at {address}").format(address=f"http://{HOST}:{port}/"),
            _("Data folder: {path}").format(path=settings.HOME),
        ]
        if is_demo:
            lines += ["", _("Sign in with one of these usernames and passwords:")]
            lines += [f"  {role.label:<16}{role.value} / {demo.password()}" for role in demo.ROLES]
        elif may_create_first_user():
            lines += ["", _("Open that address to create the first administrator.")]
        elif not User.objects.exists():
            lines += ["", _("Create the first administrator with the command “createsuperuser”.")]
        self.stdout.write("\n".join([*lines, "", _("Press Ctrl-C to stop.")]))
        self.stdout.flush()


def _restart_in_demo_folder(port: int, workers: int, territory: str) -> NoReturn:
    """Restart the command in the demo folder, so that sample data never reaches real data.

    A new process is needed because this one has already loaded its settings.
    """
    home = str(settings.HOME / (f"demo-{territory}" if territory else "demo"))
    os.environ.update({"QUOTEPART_HOME": home, _DEMO_HOME: home})
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    arguments = [
        "-P",
        "-m",
        "quotepart",
        "serve",
        "--demo",
        f"--port={port}",
        f"--workers={workers}",
        *([f"--territory={territory}"] if territory else []),
    ]
    os.execv(sys.executable, [sys.executable, *arguments])


def _list_processes(port: int, workers: int) -> dict[str, list[str]]:
    return {
        "gunicorn": [
            "gunicorn",
            "quotepart.config.wsgi",
            f"--bind={HOST}:{port}",
            "--threads=8",
            "--graceful-timeout=3",
            "--log-level=warning",
        ],
        "quick worker": worker_command("quick"),
        **{f"long worker {number + 1}": worker_command("long") for number in range(workers)},
        "celery beat": [*CELERY, "beat"],
    }


def _check_port(port: int) -> None:
    if not 0 < port < 65536:
        raise CommandError(_("A port is a number from 1 to 65535."))
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise CommandError(
            _("Port {port} cannot be used ({cause}). Choose another with --port.").format(
                port=port, cause=os.strerror(error.errno or 0)
            )
        ) from error


def _is_server_up(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=5)
    try:
        connection.request("GET", "/login/")
        connection.getresponse().read()
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()
    return True
