"""This module holds the model of the audit trail."""

from django.conf import settings
from django.db import models

from quotepart.core.text import in_readers_language


class Action(models.Model):
    """An action records what staff did to an object, other than editing it. It never changes."""

    model = models.CharField(max_length=100)
    object_id = models.BigIntegerField()
    # The label says what was done, in each language.
    label = models.JSONField()
    reason = models.TextField(blank=True)
    # A command has no user.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    taken_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["model", "object_id"], name="actions_on_an_object")]

    def __str__(self) -> str:
        return in_readers_language(self.label)
