"""This module holds the model of background jobs, and the registry of their kinds."""

from typing import TYPE_CHECKING

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from quotepart.core.jobs.kinds import JobKind

# The decorator `job_kind` adds each kind of background work here, under its name.
JOB_KINDS: dict[str, "JobKind"] = {}


class Job(models.Model):
    """A job is background work. This row holds its state, and the broker only wakes a worker."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        DISMISSED = "dismissed", _("Failed, set aside")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    kind = models.CharField(max_length=50)
    arguments = models.JSONField(default=dict)
    status = models.CharField(
        _("status"), max_length=10, choices=Status, default=Status.QUEUED, db_index=True
    )
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, verbose_name=_("requested by")
    )
    is_long = models.BooleanField(default=True)
    # `fan_out` sets the parent on each job that does a share of the parent's work.
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="shares")
    language = models.CharField(max_length=10)
    created_at = models.DateTimeField(_("requested on"), auto_now_add=True)
    sent_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    crashes = models.PositiveIntegerField(default=0)
    outcome = models.JSONField(default=list)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.definition.label)

    def get_absolute_url(self) -> str:
        return reverse("admin:core_job_page", args=[self.pk])

    @property
    def definition(self) -> "JobKind":
        return JOB_KINDS[self.kind]

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED
