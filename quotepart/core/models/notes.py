"""This module holds the model of the notes and files that staff add to an object."""

from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.french import short_day
from quotepart.core.models.users import User

NOTES_FOLDER = "notes"


class NoteQuerySet(models.QuerySet["Note"]):
    def on(self, target: models.Model) -> Self:
        return self.filter(model=target._meta.label_lower, object_id=target.pk)

    def standing(self) -> Self:
        return self.filter(withdrawn_at=None)

    def with_file(self) -> Self:
        return self.exclude(path="")


class Note(models.Model):
    """A note is a text, a file or both. It can be withdrawn, but it is never edited."""

    model = models.CharField(max_length=100)
    object_id = models.BigIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written_at = models.DateTimeField()
    text = models.TextField(blank=True)
    # This is the name that the file was sent under. It is never used on the disk.
    file_name = models.CharField(max_length=255, blank=True)
    # The path is relative to the data folder, which may move.
    path = models.CharField(max_length=200, blank=True)
    size = models.PositiveIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True)
    # The trail of the note's object says who withdrew it, and why.
    withdrawn_at = models.DateTimeField(null=True)

    objects = NoteQuerySet.as_manager()

    class Meta:
        verbose_name = _("note")
        verbose_name_plural = _("notes")
        ordering = ["-pk"]
        indexes = [models.Index(fields=["model", "object_id"], name="notes_on_an_object")]

    def __str__(self) -> str:
        day = short_day(timezone.localdate(self.written_at))
        return " · ".join(filter(None, [day, str(self.author), self.file_name]))

    def get_absolute_url(self) -> str:
        page = reverse(f"admin:{self.model.replace('.', '_')}_page", args=[self.object_id])
        return f"{page}#notes"

    @property
    def location(self) -> Path:
        return Path(settings.MEDIA_ROOT, self.path)

    def may_be_withdrawn_by(self, user: User) -> bool:
        return user.is_manager or (user.is_clerk and user.pk == self.author_id)
