"""This module imports uploaded files: one job previews them, and another imports them."""

import shutil
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.imports.kinds import IMPORT_KINDS, ImportKind, Source
from quotepart.core.imports.run import import_sources
from quotepart.core.jobs.kinds import JobKind, Outcome, Remark, job_kind
from quotepart.core.jobs.progress import Progress
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job, Upload, User
from quotepart.core.roles import Role

_SMALL_UPLOAD_BYTES = 200_000
KEEP_FILES = timedelta(days=7)


def receive(
    files: Sequence[tuple[UploadedFile, ImportKind]], options: dict[str, str], user: User
) -> Upload:
    """Store the uploaded files, and queue the job that previews them."""
    upload = Upload(
        files=[{"name": file.name, "kind": kind.name} for file, kind in files],
        options=options,
        sent_by=user,
    )
    upload.folder.mkdir(parents=True)
    for position, (file, _kind) in enumerate(files):
        with (upload.folder / str(position)).open("wb") as stored:
            stored.writelines(file.chunks())
    with transaction.atomic():
        upload.save()
        upload.job = _enqueue(preview_upload, user, upload)
        upload.save()
    return upload


def _enqueue(kind: JobKind, user: User, upload: Upload) -> Job:
    is_small = sum(file.stat().st_size for file in upload.folder.glob("*")) < _SMALL_UPLOAD_BYTES
    return enqueue(kind, user, is_small=is_small, upload=upload.pk)


def may_confirm(upload: Upload, user: User) -> bool:
    """Tell whether this user may confirm the upload, and so become the author of its rows.

    Only the sender may confirm rows that can need approval. Otherwise a sender could have a
    colleague confirm them, and then approve them.
    """
    kinds = [IMPORT_KINDS[file["kind"]] for file in upload.files]
    is_own = upload.sent_by_id == user.pk
    return all(kind.allows(user) and (is_own or not kind.may_need_approval) for kind in kinds)


def _check_may_confirm(upload: Upload, user: User) -> None:
    if not may_confirm(upload, user):
        cause = _("%(name)s sent these files, and can confirm them.")
        raise StepRefusedError(cause % {"name": upload.sent_by})


@business_action(Role.CLERK)
def check_again(upload: Upload, options: dict[str, str], user: User) -> None:
    """Queue a new preview of a refused upload with these options. Ignore any other upload."""
    _check_may_confirm(upload, user)
    refused = Upload.objects.filter(pk=upload.pk, status=Upload.Status.REFUSED)
    if refused.update(status=Upload.Status.CHECKING, options=options, report={}):
        job = _enqueue(preview_upload, user, upload)
        Upload.objects.filter(pk=upload.pk).update(job=job)


@business_action(Role.CLERK)
def confirm(upload: Upload, user: User) -> None:
    """Queue the import of an upload that is ready. Ignore any other upload."""
    _check_may_confirm(upload, user)
    ready = Upload.objects.filter(pk=upload.pk, status=Upload.Status.READY)
    if ready.update(status=Upload.Status.IMPORTING):
        job = _enqueue(import_upload, user, upload)
        Upload.objects.filter(pk=upload.pk).update(job=job)


@job_kind("preview_upload", _("Checking files"), retried_by=Role.CLERK)
def preview_upload(job: Job, progress: Progress) -> Outcome:
    return _process_upload(job, Upload.Status.CHECKING, Upload.Status.READY, progress)


@job_kind("import_upload", _("Importing files"), retried_by=Role.CLERK)
def import_upload(job: Job, progress: Progress) -> Outcome:
    return _process_upload(job, Upload.Status.IMPORTING, Upload.Status.IMPORTED, progress)


def delete_old_files() -> None:
    """Delete uploaded files after `KEEP_FILES`, since the facts keep their own history."""
    oldest = (timezone.now() - KEEP_FILES).timestamp()
    for folder in Path(settings.MEDIA_ROOT, "uploads").glob("*"):
        if folder.stat().st_mtime < oldest:
            shutil.rmtree(folder)


@transaction.atomic
def _process_upload(
    job: Job, before: Upload.Status, after: Upload.Status, progress: Progress
) -> Outcome:
    """Preview or import an upload whose status is `before`, and record its report and status."""
    upload = Upload.objects.select_for_update().get(pk=job.arguments["upload"])
    if upload.status == before:
        sources = [
            Source(
                upload.folder / str(position),
                file["name"],
                IMPORT_KINDS[file["kind"]],
                upload.options,
            )
            for position, file in enumerate(upload.files)
        ]
        report = import_sources(
            sources,
            user=job.requested_by,
            dry_run=after != Upload.Status.IMPORTED,
            progress=progress,
        )
        upload.report = asdict(report)
        if after == Upload.Status.READY and not report.changes_something:
            after = Upload.Status.UNCHANGED
        upload.status = Upload.Status.REFUSED if report.is_refused else after
        upload.save()
    text = format_lazy("{} — {}", str(upload), Upload.Status(upload.status).label)
    return Outcome([Remark(text, upload.get_absolute_url())])
