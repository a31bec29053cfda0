"""This module keeps the child processes of `serve` running until it is told to stop."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import quotepart

_GRACE_SECONDS = 10
_PAUSE_SECONDS = 1


CELERY = ["celery", "--quiet", "--app", "quotepart.config.celery"]


def worker_command(queue: str) -> list[str]:
    return [
        *CELERY,
        "worker",
        f"--queues={queue}",
        "--pool=solo",
        "--without-gossip",
        "--without-mingle",
    ]


def export_python_path() -> None:
    """Add the package to PYTHONPATH, so that child processes find it in a checkout too."""
    roots = [str(Path(quotepart.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, roots))


class Supervisor:
    """This context manager starts child processes on entry, and stops them on exit."""

    def __init__(self, modules: Mapping[str, list[str]]) -> None:
        """Take, for each process's name, the arguments to give to `python -m`."""
        self._modules = modules
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self.stopping = threading.Event()

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_signal: self.stopping.set())
        for name in self._modules:
            self._start(name)
        return self

    def __exit__(self, *_error: object) -> None:
        for child in self._children.values():
            child.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for child in self._children.values():
            try:
                child.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                # An interrupted job is requeued at the next start.
                child.kill()
                child.wait()

    def stopped(self) -> list[str]:
        """Return the names of the processes that have exited."""
        return [name for name, child in self._children.items() if child.poll() is not None]

    def watch(self, on_restart: Callable[[str], None]) -> None:
        """Restart any process that exits, until a signal asks to stop."""
        while not self.stopping.wait(_PAUSE_SECONDS):
            for name in self.stopped():
                on_restart(name)
                self._start(name)

    def _start(self, name: str) -> None:
        # -P keeps a folder in the working directory from shadowing a package.
        command = [sys.executable, "-P", "-m", *self._modules[name]]
        self._children[name] = subprocess.Popen(command, stdin=subprocess.DEVNULL)
