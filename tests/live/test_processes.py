import os
import re
import signal
import socket
import subprocess
import sys
from urllib.request import urlopen

import pytest

from tests.live.installation import PATIENCE, ROOT, Installation, wait_for
from tests.support import CASES

ANNEX = CASES / "extensions-annex/input"

DIE_IN_MID_JOB = """
import os, signal
from quotepart.billing.ledger import jobs
from quotepart.core.jobs import queue, runner

jobs.recompute_each = lambda *arguments, **options: os.kill(os.getpid(), signal.SIGKILL)
runner.run_job(queue.enqueue(jobs.recompute_due).pk)
"""


def test_bad_input_gives_a_plain_message_and_exit_1(product, tmp_path):
    with Installation(tmp_path / "empty", {}) as empty:
        assert "Run the command “migrate” first" in empty.attempt("recompute").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in (
            (["export", "nothing"], "invalid choice"),
            (["import_files", "nowhere"], "no file or folder"),
            (["serve", "--port", taken.getsockname()[1]], "Choose another with --port"),
        ):
            done = product.attempt(*arguments)
            assert (done.returncode, done.stderr.count("\n")) == (1, 1)
            assert cause in done.stderr


def test_the_data_folder_can_move_and_keeps_its_secret_key(product):
    product.run("import_files", ANNEX)
    product.run("issue")
    key = (product.home / "secret_key").read_text()
    product.home = product.home.rename(product.home.with_name("moved"))
    product.run("audit")
    show = "from django.conf import settings; print(settings.SECRET_KEY, settings.DEBUG)"
    assert product.python(show) == f"{key} False"


def test_commands_that_issue_at_once_bill_nothing_twice(product):
    product.run("import_files", ANNEX)
    rivals = [product.start("issue") for _ in range(3)]
    assert [rival.communicate(timeout=PATIENCE)[1] for rival in rivals] == [""] * 3
    assert len(product.export("documents")) == 5
    product.run("audit")


def test_a_job_whose_worker_was_killed_is_finished_by_the_next_one(product):
    product.run("import_files", ANNEX)
    assert product.attempt("shell", "--command", DIE_IN_MID_JOB).returncode == -signal.SIGKILL
    state = "job = Job.objects.get(); print(job.status, job.attempts)"
    assert product.python(state) == "running 1"

    server = product.serve()
    wait_for(lambda: product.python(state) == "done 2")
    assert len(product.export("charges")) == 8

    server.terminate()
    assert server.wait(PATIENCE) == 0
    with pytest.raises(ProcessLookupError):  # no child is left behind
        os.killpg(server.pid, 0)


@pytest.mark.database_independent
def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    def python(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    python("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    site = tmp_path / "site"
    python("pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    environment = {"PYTHONPATH": os.fspath(site), "DATABASE_URL": "postgres://never-used/x"}
    with Installation(tmp_path / "data", environment, [site / "bin/quotepart"]) as product:
        product.serve("--demo")
        assert len(re.findall(r"\w+ / demo-\w+", product.welcome)) == 4
        assert "Bienvenue sur" in urlopen(f"{product.url}/login/").read().decode()
        assert b"qp-tree" in urlopen(f"{product.url}/static/quotepart/pages.css").read()
        assert list((product.home / "demo/documents").rglob("*.pdf"))
        assert not (product.home / "quotepart.sqlite3").exists()
