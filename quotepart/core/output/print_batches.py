"""This module stores the merged PDF that a job makes for printing, and that its page offers."""

from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from quotepart.core.models import Job
from quotepart.core.output.pdf_merging import merge_pdfs

KEEP_PRINT_BATCHES = timedelta(days=30)


def get_print_batch_path(job: Job) -> Path:
    """Return the path of the job's merged PDF, whether or not it exists."""
    return Path(settings.MEDIA_ROOT, "prints", f"{job.pk}.pdf")


def store_print_batch(job: Job, pdfs: Iterable[bytes]) -> None:
    """Merge the PDFs into the job's file, which appears only once it is complete."""
    writer = merge_pdfs(pdfs)
    path = get_print_batch_path(job)
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{job.attempts}.part")
    writer.write(unfinished)
    unfinished.replace(path)


def delete_old_print_batches() -> None:
    oldest = (timezone.now() - KEEP_PRINT_BATCHES).timestamp()
    for path in Path(settings.MEDIA_ROOT, "prints").glob("*"):
        if path.stat().st_mtime < oldest:
            path.unlink(missing_ok=True)
