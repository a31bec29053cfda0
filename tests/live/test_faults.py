"""After each fault: nothing lost or billed twice, no number missing, and a clean audit."""

import os
import signal
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from tests.live.installation import PATIENCE, Installation, wait_for
from tests.live.services import Postgres, Redis
from tests.support import CASES

ANNEX = CASES / "extensions-annex/input"
NUMBERS = [f"DS-{serial:06}" for serial in range(1, 6)]
own_services = pytest.mark.skipif(
    "DATABASE_URL" in os.environ, reason="it ran without the variable"
)

# Kills the process once a function has done its work a number of times.
DIE_AFTER = """
import itertools, os, signal
from django.core.management import call_command
import {module} as module
real, calls = module.{name}, itertools.count(1)
def fatal(*arguments, **options):
    result = real(*arguments, **options)
    if next(calls) == {times}:
        os.kill(os.getpid(), signal.SIGKILL)
    return result
module.{name} = fatal
"""
QUEUE_THE_RUN = """
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.tasks import issue_reviewed
from quotepart.core.jobs.queue import enqueue, wake_worker
job = enqueue(issue_reviewed, None, drafts=[[str(key), "<999"] for key in list_draft_keys()])
"""


def die(product, target, then, times=2):
    module, _dot, name = f"quotepart.{target}".rpartition(".")
    code = DIE_AFTER.format(module=module, name=name, times=times) + then
    done = product.attempt("shell", "--command", code)
    assert done.returncode == -signal.SIGKILL, done.stderr


def prepare(product):
    product.python(
        "from django.core.management import call_command as c; c('migrate');"
        f"c('import_files', {str(ANNEX)!r}); c('recompute')"
    )
    return product


def is_finished(product):
    code = "print(Job.objects.exclude(status='done').count(), DocumentFile.objects.count())"
    return product.python(code) == "0 5"


def assert_whole(product):
    assert [f"DS{row['number'][-7:]}" for row in product.export("documents")] == NUMBERS
    assert [bool(row["document"]) for row in product.export("charges")] == [True] * 8
    product.run("audit")


def test_commands_killed_at_each_stage_are_finished_by_the_next_run(product):
    die(product, "core.imports.loader.write", f"call_command('import_files', {str(ANNEX)!r})")
    assert product.python("print(Issuer.objects.count(), Party.objects.count())") == "0 0"
    product.run("import_files", ANNEX)
    die(product, "billing.ledger.recompute.store_notices", "call_command('recompute')")
    for target in ("assign_number", "seal", "issue_draft"):
        die(product, f"billing.documents.issuing.{target}", "call_command('issue')")
    product.run("issue")
    assert_whole(product)


def test_a_rebilling_that_is_killed_or_asked_for_twice_cancels_once(product):
    prepare(product).run("issue")
    number = product.export("documents")[0]["number"]
    rebill = f"call_command('rebill', {number!r}, '--reason', 'Adresse')"
    die(product, "billing.documents.mirror.seal", rebill, times=1)
    assert product.python("print(Document.objects.count(), Charge.objects.count())") == "5 8"
    rivals = [product.start("rebill", number, "--reason", "Adresse") for _ in range(2)]
    refusals = [rival.communicate(timeout=PATIENCE)[1] for rival in rivals]
    assert sorted(rival.returncode for rival in rivals) == [0, 1], refusals
    # This time it dies between the number and the PDF of the new document.
    die(product, "billing.documents.issuing.issue_draft", "call_command('issue')", times=1)
    product.run("issue")
    added = [(row["cancels"], row["replaces"]) for row in product.export("documents")[5:]]
    assert added == [(number, ""), ("", number)]
    product.run("audit")


def test_a_worker_killed_in_mid_issue_and_a_job_delivered_twice(product):
    work = f"{QUEUE_THE_RUN}from quotepart.core.jobs.runner import run_job; run_job(job.pk)"
    die(prepare(product), "billing.documents.issuing.issue_draft", work)
    product.serve("--workers=2")
    product.python(
        "from quotepart.core.jobs.queue import wake_worker\n"
        "for job in [*Job.objects.all()] * 2: wake_worker(job)"
    )
    wait_for(lambda: is_finished(product))
    assert_whole(product)


def test_an_unwritable_folder_is_named_and_the_schedule_finishes_the_work(product):
    # A file in its place stops root too.
    (prepare(product).home / "documents").touch()
    assert "cannot be written" in product.attempt("issue").stderr
    assert "has no PDF yet" in product.attempt("audit").stderr
    (product.home / "documents").unlink()
    product.serve()
    wait_for(lambda: is_finished(product))
    assert_whole(product)


def test_two_managers_issue_while_a_clerk_edits(product):
    prepare(product)
    clerk = product.start(
        "shell",
        "--command",
        "import time\nextension = Extension.objects.get(reference='OA')\n"
        "for step in [*range(1, 40), 0]:\n"
        "    extension.cost = 1000000 + 1000 * step; extension.save(); time.sleep(0.1)",
    )
    for rival in [product.start("issue") for _ in range(2)]:
        errors = rival.communicate(timeout=PATIENCE)[1]
        assert ("Unexpected" in errors, "Traceback" in errors) == (False, False), errors
    assert clerk.wait(PATIENCE) == 0
    product.run("issue")
    owed_to_a = sum(int(row["total"]) for row in product.export("documents") if row["party"] == "A")
    assert owed_to_a == -269_444
    product.run("audit")


def health(product):
    try:
        return urlopen(f"{product.url}/health/").status
    except HTTPError as error:
        return error.code


@own_services
def test_redis_and_postgresql_go_away_and_come_back(tmp_path):
    with (
        Postgres() as postgres,
        Redis() as redis,
        Installation(
            tmp_path / "data", {"DATABASE_URL": postgres.url, "REDIS_URL": redis.url}
        ) as product,
    ):
        prepare(product).serve("--workers=2")
        redis.stop()
        assert (health(product), urlopen(f"{product.url}/login/").status) == (503, 200)
        product.python(QUEUE_THE_RUN)
        # The run will stop at its first number, which this holds, until the database goes.
        holder = product.start(
            "shell",
            "--command",
            "import time; from django.db import transaction\n"
            "from quotepart.core.db.locks import lock_until_commit\n"
            "with transaction.atomic():\n"
            "    lock_until_commit('numbering settlement_letter'); time.sleep(600)",
        )
        redis.start()
        waiting = (
            "from django.db import connection as c; k = c.cursor();"
            "k.execute('SELECT count(*) FROM pg_locks WHERE NOT granted'); print(k.fetchone()[0])"
        )
        wait_for(lambda: product.python(waiting) != "0")
        postgres.stop()
        holder.kill()
        assert health(product) == 503
        postgres.start()
        wait_for(lambda: is_finished(product))
        wait_for(lambda: health(product) == 200)
        assert_whole(product)


# Two threads meet just after `meeting` has read what it decides on. A lock keeps one away.
RACE = """
import threading
from contextlib import suppress
from django.db import connection
from quotepart.billing.documents import drafts, issuing, numbering
barrier, failures = threading.Barrier(2), []
def meet(owner, name):
    real = getattr(owner, name)
    def meeting(*arguments, **options):
        result = real(*arguments, **options)
        with suppress(threading.BrokenBarrierError):
            barrier.wait(4)
        return result
    setattr(owner, name, meeting)
def issue(key):
    try:
        issuing.issue_draft(key, None, None)
    except Exception as error:
        failures.append(error)
    connection.close()
pending = drafts.list_draft_keys()
scopes = {{key: set(key.charges().values_list('scope', flat=True)) for key in pending}}
apart = next((a, b) for a in scopes for b in scopes if not scopes[a] & scopes[b])
{setup}
threads = [threading.Thread(target=issue, args=[key]) for key in keys]
[thread.start() for thread in threads], [thread.join() for thread in threads]
print(len(failures))
"""
RACES = {
    "numbering": (
        "year = numbering.timezone.localdate().year;"
        "Counter.objects.get_or_create(type='settlement_letter', year=year);"
        "meet(Counter.objects, 'get_or_create'); keys = apart",
        "numbering.lock_until_commit = lambda name: None",
    ),
    "scopes": (
        "meet(issuing, '_are_unchanged'); keys = drafts.list_draft_keys()[:1] * 2",
        "issuing.lock_together = lambda model, ids: None",
    ),
}


@own_services
@pytest.mark.parametrize("lock", RACES)
@pytest.mark.parametrize(("is_locked", "failures"), [(True, "0"), (False, "1")])
def test_each_race_is_lost_without_its_lock(tmp_path, lock, is_locked, failures):
    setup, unlock = RACES[lock]
    code = RACE.format(setup=setup if is_locked else f"{setup}; {unlock}")
    with (
        Postgres() as postgres,
        Installation(tmp_path / "data", {"DATABASE_URL": postgres.url}) as product,
    ):
        prepare(product)
        assert product.python(f"exec({code!r}, globals())") == failures
        product.run("issue")
        assert_whole(product)


# An import reaches a draft's last scope, then its first, while the draft is being issued.
CROSSING = """
import time
from concurrent.futures import ThreadPoolExecutor
from django.db import connection, transaction
from quotepart.billing.documents import drafts, issuing
from quotepart.billing.ledger.staleness import mark_stale
pending = drafts.list_draft_keys()
scopes = {key: set(key.charges().values_list('scope', flat=True)) for key in pending}
key = max(scopes, key=lambda key: len(scopes[key]))
first, *_between, last = sorted(scopes[key])
with ThreadPoolExecutor() as pool, transaction.atomic(), connection.cursor() as cursor:
    mark_stale([last])
    issuer = pool.submit(issuing.issue_draft, key, None, None)
    while not cursor.execute('SELECT 1 FROM pg_locks WHERE NOT granted').fetchone():
        time.sleep(0.05)
    mark_stale([first])
print(issuer.result().document.is_sealed)
"""


@own_services
def test_issuing_gives_way_to_an_import_that_takes_its_scopes_in_another_order(tmp_path):
    with (
        Postgres() as postgres,
        Installation(tmp_path / "data", {"DATABASE_URL": postgres.url}) as product,
    ):
        assert prepare(product).python(f"exec({CROSSING!r}, globals())") == "True"
        product.run("issue")
        assert_whole(product)
