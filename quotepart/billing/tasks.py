"""This module holds the background jobs that issue documents and render their PDFs."""

from collections.abc import Mapping

from django.core.cache import cache
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.drafts import DraftKey
from quotepart.billing.documents.issuing import Run, finish_documents, issue_drafts
from quotepart.billing.documents.output.files import find_documents_without_pdf
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Scope
from quotepart.core.actions import business_action
from quotepart.core.db.batches import batches
from quotepart.core.jobs.fanout import fan_out
from quotepart.core.jobs.kinds import Outcome, Remark, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.jobs.schedule import scheduled
from quotepart.core.models import Job, User
from quotepart.core.roles import Role
from quotepart.core.text import lazy_in_readers_language

_DRAFTS_PER_SHARE = 5
_PDF_CHECK_S = 60


@job_kind("issue", _("Issuing documents"), retried_by=Role.MANAGER)
def issue_reviewed(job: Job, progress: Progress) -> Outcome:
    """Split the confirmed drafts among `issue_share` jobs, and gather their results."""
    recompute_each(Scope.objects.stale(), until=None)
    finish_documents(unfinished := Run())
    shares = [{"drafts": drafts} for drafts in batches(job.arguments["drafts"], _DRAFTS_PER_SHARE)]
    finished = fan_out(job, issue_share, shares, progress)
    lines = [line for share in finished for line in share.outcome]
    count = sum(not line["failed"] for line in lines)
    outcome = Outcome()
    outcome.say(format_lazy(_("Documents issued: {count}."), count=count))
    for error in unfinished.held_back:
        outcome.fail(error.message, error.link)
    for line in sorted(lines, key=lambda line: not line["failed"]):
        (outcome.fail if line["failed"] else outcome.say)(
            lazy_in_readers_language(line["text"]), line["link"]
        )
    return outcome


@job_kind("issue_share", _("Issuing documents"), retried_by=Role.MANAGER)
def issue_share(job: Job, progress: Progress) -> Outcome:
    reviewed = {DraftKey.parse(key): seen for key, seen in job.arguments["drafts"]}
    run, outcome = Run(), Outcome()
    if job.attempts > 1:
        finish_documents(run)
    issue_drafts(reviewed, job.requested_by, run, progress)
    for error in run.held_back:
        outcome.fail(error.message, error.link)
    for draft in run.issued:
        document = draft.document
        outcome.say(f"{document.number} — {document.party}", document.get_absolute_url())
    return outcome


@job_kind("render", _("Finishing documents"), retried_by=Role.CLERK)
def render_missing(_job: Job, _progress: Progress) -> Outcome:
    finish_documents(run := Run())
    return Outcome([Remark(error.message, error.link) for error in run.held_back])


@scheduled
def finish_after_a_fault() -> None:
    """Queue the rendering of missing PDFs, which a crash or a full disk may have left unwritten."""
    busy = Job.objects.filter(kind__in=("issue", "render"), status__in=Job.UNFINISHED)
    if (
        not busy.exists()
        and cache.add("missing-pdfs", True, _PDF_CHECK_S)
        and find_documents_without_pdf().exists()
    ):
        enqueue(render_missing)


@business_action(Role.MANAGER)
def request_issuing(fingerprints: Mapping[DraftKey, str | None], user: User) -> Job:
    """Queue the issuing of these drafts. One that no longer has its fingerprint is held back."""
    drafts = [[str(key), fingerprint] for key, fingerprint in fingerprints.items()]
    return enqueue(issue_reviewed, user, drafts=drafts)
