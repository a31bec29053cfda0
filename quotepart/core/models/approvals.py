"""This module holds the base of facts that need approval, and the office's preferences."""

from typing import ClassVar, Self

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.core.models.facts import Fact
from quotepart.core.roles import Role


class Approvable(Fact):
    """This fact counts only once a manager approves it, through `core.facts.approval`."""

    class Approval(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Awaiting approval")
        APPROVED = "approved", _("Approved")
        REFUSED = "refused", _("Refused")

    # Set this to False if a clerk works on a draft before submitting it.
    is_submitted_on_save: ClassVar[bool] = True

    approval = models.CharField(
        _("approval"), max_length=10, choices=Approval, default=Approval.DRAFT, editable=False
    )
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("entered by"),
    )
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("decided by"),
    )
    refusal_reason = models.TextField(_("reason for refusal"), blank=True, editable=False)

    class Meta:
        abstract = True

    @property
    def approval_summary(self) -> str:
        """This says in a few words what the manager is asked to approve."""
        return ""

    @property
    def is_approved(self) -> bool:
        return self.approval == self.Approval.APPROVED

    def discard_generated_documents(self) -> None:
        """Discard any document that was generated from the values that an edit replaces."""

    def last_approved(self) -> Self | None:
        """Return this fact as it was last approved, perhaps before an edit, or None if never."""
        if self.is_approved:
            return self
        record = self.history.filter(approval=self.Approval.APPROVED).order_by("history_id").last()
        return record.instance if record else None


class Preferences(Fact):
    """The preferences say how this office works. There is at most one row."""

    edited_by = Role.ADMINISTRATOR

    activities = models.JSONField(_("activities"), default=list, blank=True)
    allows_self_approval = models.BooleanField(
        _("one-person office"),
        default=False,
        help_text=_("A manager may approve their own entries."),
    )

    requires_second_factor = models.BooleanField(
        _("require two-step sign-in"),
        default=False,
        help_text=_("Everyone must then also enter a code from an authenticator app."),
    )

    class Meta:
        verbose_name = _("preferences")
        verbose_name_plural = _("preferences")
        constraints = [models.UniqueConstraint(models.Value(True), name="one_preferences_row")]

    def __str__(self) -> str:
        return str(_("of the office"))

    @classmethod
    def current(cls) -> "Preferences":
        return cls._default_manager.first() or cls()
