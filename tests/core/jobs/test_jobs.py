from contextlib import suppress
from datetime import timedelta

import pytest
from django.core.cache import cache
from django.db import transaction
from django.utils import timezone

from quotepart.core.jobs import queue, schedule
from quotepart.core.jobs.heartbeat import Pulse
from quotepart.core.jobs.kinds import JobKind, Outcome, Remark
from quotepart.core.jobs.runner import run_job
from quotepart.core.models import Job
from quotepart.core.models.jobs import JOB_KINDS
from quotepart.core.roles import Role
from tests.support import page_text, work

pytestmark = pytest.mark.django_db

LONG_AGO = timezone.now() - timedelta(hours=1)


class Sample:
    def __init__(self):
        self.runs = 0
        self.error = None
        self.kind = JobKind("sample", "Sample", Role.CLERK, self.work)

    def work(self, job, progress):
        self.runs += 1
        if self.error:
            raise self.error
        return Outcome([Remark("All went well")])


@pytest.fixture
def sample(monkeypatch):
    cache.clear()
    sample = Sample()
    monkeypatch.setitem(JOB_KINDS, "sample", sample.kind)
    return sample


def status(job):
    job.refresh_from_db()
    return job.status


def test_a_worker_is_woken_only_by_a_commit(sample, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks() as wake_ups:
        with suppress(ZeroDivisionError), transaction.atomic():
            queue.enqueue(sample.kind, batch=1)
            raise ZeroDivisionError
        queue.enqueue(sample.kind, batch=2)
    assert (len(wake_ups), Job.objects.count()) == (1, 1)


def test_a_broker_that_is_down_loses_nothing(
    sample, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(queue, "current_app", None)
    with django_capture_on_commit_callbacks(execute=True):
        job = queue.enqueue(sample.kind)
    assert status(job) == "queued"


def test_the_same_waiting_job_is_not_queued_twice(sample):
    assert queue.enqueue(sample.kind, n=1) == queue.enqueue(sample.kind, n=1)
    assert queue.enqueue(sample.kind, n=1) != queue.enqueue(sample.kind, n=2)


def test_a_message_delivered_twice_runs_once(sample):
    job = queue.enqueue(sample.kind)
    run_job(job.pk)
    run_job(job.pk)
    assert (sample.runs, status(job)) == (1, "done")


def test_a_failure_shows_on_the_page_and_can_be_retried(sample, clerk, viewer):
    sample.error = OSError("disk full")
    url = queue.enqueue(sample.kind).get_absolute_url()
    work()
    assert "disk full" in page_text(clerk.get(url))
    assert "Retry" not in page_text(viewer.get(url))
    assert viewer.post(f"{url}retry/").status_code == 403

    sample.error = None
    clerk.post(f"{url}retry/")
    work()
    assert "All went well" in page_text(clerk.get(url))


def test_a_lost_message_is_sent_again(sample, django_capture_on_commit_callbacks):
    queue.enqueue(sample.kind, batch=1)
    Job.objects.update(sent_at=LONG_AGO)
    queue.enqueue(sample.kind, batch=2)
    with django_capture_on_commit_callbacks() as wake_ups:
        schedule.resend_waiting_jobs()
    assert len(wake_ups) == 1


def test_a_crashed_job_is_requeued_but_not_for_ever(sample):
    job = queue.enqueue(sample.kind)
    seen = []
    for _crash in range(schedule.MAX_CRASHES):
        Job.objects.update(status="running", started_at=LONG_AGO)
        schedule.requeue_crashed_jobs()
        seen.append(status(job))
    assert seen == ["queued", "queued", "failed"]


def test_a_long_job_with_a_pulse_is_left_running_and_shows_progress(sample, viewer):
    job = queue.enqueue(sample.kind)
    Job.objects.update(status="running", started_at=LONG_AGO)
    pulse = Pulse(job.pk)
    pulse.report(2, 5)
    with pulse:
        pass
    schedule.requeue_crashed_jobs()
    assert status(job) == "running"
    page = viewer.get(job.get_absolute_url()).text
    assert 'value="40"' in page
    assert "every 1s" in page
