import csv
import io
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
PASSWORD = "a test password"
# Seconds before giving up. Nothing is timed: it only keeps a broken test from hanging.
PATIENCE = 300


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Installation:
    """The product on a data folder of its own, driven through its command."""

    def __init__(self, home, environment, command=(sys.executable, ROOT / "manage.py")):
        self.home = home
        self.command = list(command)
        ours = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
        self.environment = {name: value for name, value in os.environ.items() if name not in ours}
        self.environment |= environment
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            # Once a process has been waited for, the system may give its number to another.
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.communicate()

    def start(self, *arguments, **streams):
        process = subprocess.Popen(
            [*self.command, *map(str, arguments)],
            env=self.environment | {"QUOTEPART_HOME": str(self.home)},
            cwd=self.home.parent,
            text=True,
            start_new_session=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        )
        self.processes.append(process)
        return process

    def attempt(self, *arguments):
        process = self.start(*arguments)
        out, err = process.communicate(timeout=PATIENCE)
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def run(self, *arguments):
        done = self.attempt(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def python(self, code):
        return self.run("shell", "--verbosity=0", "--command", code).strip()

    def export(self, name):
        return list(csv.DictReader(io.StringIO(self.run("export", name))))

    def add_users(self, *roles):
        self.python(f"[User.objects.create_user(r, '', {PASSWORD!r}, role=r) for r in {roles}]")

    def serve(self, *options):
        """Returns the process, once it has printed its welcome."""
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        log = self.home.parent / f"serve-{port}.log"
        with log.open("w") as out:
            process = self.start("serve", "--port", port, *options, stdout=out, stderr=out)
        wait_for(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
        self.welcome = log.read_text()
        assert process.poll() is None, self.welcome
        return process

    def sign_in(self, page, username, password=PASSWORD):
        page.context.clear_cookies()
        page.goto(self.url)
        page.locator("[name=username]").fill(username)
        page.locator("[name=password]").fill(password)
        page.get_by_role("button", name="Connexion").click()
        page.wait_for_url(f"{self.url}/")


def choose(page, field, text):
    """Picks from a list that searches as one types."""
    page.locator(f"#select2-id_{field}-container").click(force=True)
    page.locator(".select2-container--open .select2-search__field").fill(text)
    page.locator(".select2-results__option--highlighted", has_text=text).click()
