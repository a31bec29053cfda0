"""This module holds the model of imports that are sent through the browser."""

from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core.models.jobs import Job
from quotepart.core.roles import Role


class Upload(models.Model):
    """An upload follows files sent through the browser, from their preview to their import."""

    seen_by = Role.CLERK

    class Status(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        REFUSED = "refused", _("Refused")
        UNCHANGED = "unchanged", _("Nothing new")
        READY = "ready", _("To confirm")
        IMPORTING = "importing", _("Being imported")
        IMPORTED = "imported", _("Imported")

    token = models.UUIDField(default=uuid4)
    # Each item is {"name": ..., "kind": ...}. On disk a file is named by its position, never by the
    # name that was sent.
    files = models.JSONField()
    options = models.JSONField(default=dict)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.CHECKING)
    report = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True)
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, verbose_name=_("sent by"))
    sent_at = models.DateTimeField(_("sent on"), auto_now_add=True)

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return ", ".join(file["name"] for file in self.files)

    def get_absolute_url(self) -> str:
        return reverse("admin:core_upload_page", args=[self.pk])

    @property
    def folder(self) -> Path:
        return Path(settings.MEDIA_ROOT, "uploads", self.token.hex)
