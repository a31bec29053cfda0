"""This module keeps the audit trail of business actions: who did what, when and why."""

from django.db.models import Model, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import Action, User
from quotepart.core.text import Text, in_each_language, tidy

MAX_REASON_LENGTH = 500


def clean_reason(typed: str) -> str:
    """Return the reason that a user gave for an action, and refuse an empty or too long one."""
    reason = tidy(typed)
    if not reason:
        raise StepRefusedError(_("Give the reason."))
    if len(reason) > MAX_REASON_LENGTH:
        cause = _("A reason has {count} characters at most.")
        raise StepRefusedError(cause.format(count=MAX_REASON_LENGTH))
    return reason


def record_action(target: Model, label: Text, user: User | None, reason: str = "") -> None:
    Action.objects.create(
        model=target._meta.label_lower,
        object_id=target.pk,
        label=in_each_language(label),
        reason=reason,
        user=user,
        taken_at=timezone.now(),
    )


def list_actions(target: Model) -> QuerySet[Action]:
    actions = Action.objects.filter(model=target._meta.label_lower, object_id=target.pk)
    return actions.select_related("user")
