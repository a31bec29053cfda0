"""This module times issuing against WeasyPrint alone, and with one worker against two."""

import time
from collections.abc import Sequence
from statistics import median

from django.db.models import Max

from quotepart.billing.benchmarking.bench import report
from quotepart.billing.documents.drafts import DraftKey, list_draft_keys
from quotepart.billing.documents.issuing import Run, issue_drafts
from quotepart.billing.documents.output.rendering import render_document_html
from quotepart.billing.models import Charge
from quotepart.billing.tasks import issue_reviewed
from quotepart.core.jobs.queue import enqueue
from quotepart.core.jobs.supervisor import Supervisor, worker_command
from quotepart.core.models import Job
from quotepart.core.output.pdf import html_to_pdf

_SAMPLE, _RUN, _WARM_UP = 20, 80, 20


def time_issuing() -> None:
    keys = list_draft_keys()
    if len(keys) < _SAMPLE + 2 * (_RUN + _WARM_UP):
        return
    _time_against_weasyprint(keys[:_SAMPLE])
    seconds = [_time_with_workers(count, list_draft_keys()) for count in (1, 2)]
    report(
        f"{_RUN} invoices, one worker then two",
        f"{seconds[0]:7.2f} s {seconds[1]:.2f} s, × {seconds[0] / seconds[1]:.2f}",
    )


def _time_against_weasyprint(keys: Sequence[DraftKey]) -> None:
    whole, alone = [], []
    for key in keys:
        run, start = Run(), time.perf_counter()
        issue_drafts({key: None}, None, run)
        whole.append(time.perf_counter() - start)
        html = render_document_html(run.issued[0].document, run.issued[0].lines)
        start = time.perf_counter()
        html_to_pdf(html)
        alone.append(time.perf_counter() - start)
    one, other = median(whole), median(alone)
    report("An invoice, then WeasyPrint alone", f"{one:7.2f} s {other:.2f} s, × {one / other:.2f}")


def _time_with_workers(count: int, keys: Sequence[DraftKey]) -> float:
    with Supervisor({f"worker {number}": worker_command("long") for number in range(count)}):
        _time_issuing_job(keys[:_WARM_UP])
        return _time_issuing_job(keys[_WARM_UP : _WARM_UP + _RUN])


def _time_issuing_job(keys: Sequence[DraftKey]) -> float:
    seen, start = f"<{Charge.objects.aggregate(last=Max('pk'))['last']}", time.perf_counter()
    job = enqueue(issue_reviewed, None, drafts=[[str(key), seen] for key in keys])
    while Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED).exists():
        time.sleep(0.1)
    assert Job.objects.get(pk=job.pk).status == Job.Status.DONE
    return time.perf_counter() - start
