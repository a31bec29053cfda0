"""This module stores the merged PDF that a job makes for printing, and that its page offers."""

from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from quotepart.core.models import Job
from quotepart.core.output.pdf_merging import merge_pdfs

KEEP_BUNDLES = timedelta(days=30)


def bundle_of(job: Job) -> Path:
    """Return the path of the job's merged PDF, whether or not it exists."""
    return Path(settings.MEDIA_ROOT, "prints", f"{job.pk}.pdf")


def store_bundle(job: Job, pdfs: Iterable[bytes]) -> None:
    """Merge the PDFs into the job's file, which appears only once it is complete."""
    writer = merge_pdfs(pdfs)
    path = bundle_of(job)
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{job.attempts}.part")
    writer.write(unfinished)
    unfinished.replace(path)


def forget_old_bundles() -> None:
    oldest = (timezone.now() - KEEP_BUNDLES).timestamp()
    for path in Path(settings.MEDIA_ROOT, "prints").glob("*"):
        if path.stat().st_mtime < oldest:
            path.unlink(missing_ok=True)
