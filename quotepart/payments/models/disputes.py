"""This module holds disputes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from quotepart.billing.models import Document, Party
from quotepart.core.checks import check_order
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import DayField
from quotepart.core.models import Conflict, ReferencedFact
from quotepart.core.text import Text
from quotepart.payments.models.payments import today

ALREADY_DISPUTED = _("{number} has an open dispute already: {other}.")


class Dispute(ReferencedFact):
    """A dispute keeps a document from being chased or debited for as long as it is open."""

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="disputes", verbose_name=_("document")
    )
    opened_on = DayField(_("opened on"))
    reason = models.CharField(_("reason"), max_length=MAX_REASON_LENGTH)
    # A dispute is open for as long as this is empty.
    closed_on = DayField(pgettext_lazy("dispute", "closed on"), null=True, blank=True)
    outcome = models.CharField(_("outcome"), max_length=MAX_REASON_LENGTH, blank=True)

    class Meta:
        verbose_name = _("dispute")
        verbose_name_plural = _("disputes")
        ordering = ["-pk"]

    @property
    def party(self) -> Party:
        return self.document.party

    def clean(self) -> None:
        self._check_document()
        for name in ("opened_on", "closed_on"):
            day = getattr(self, name)
            if day and not self.document.issued_on <= day <= today():
                cause = _(
                    "A dispute is dated between its document's day, {day:%d/%m/%Y}, and today."
                )
                raise ValidationError({name: cause.format(day=self.document.issued_on)})
        check_order(self, "opened_on", "closed_on", same_day=True)
        if self.outcome and not self.closed_on:
            cause = _("This dispute has an outcome, so it needs the day on which it was closed.")
            raise ValidationError({"closed_on": cause})

    def _check_document(self) -> None:
        if self.pk and Dispute.objects.filter(pk=self.pk).exclude(document=self.document).exists():
            cause = _("{dispute} is about another document. Give this one a new reference.")
            raise ValidationError({"document": cause.format(dispute=self)})
        # A dispute often ends with its document being cancelled, and can still be closed then.
        if not (self.pk and self.closed_on) and (obstacle := why_not_disputable(self.document)):
            raise ValidationError({"document": str(obstacle)})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        still_open = [fact for fact in facts if fact.closed_on is None]
        stored = Dispute.objects.filter(
            closed_on=None, document__in=[fact.document_id for fact in still_open]
        )
        by_document = defaultdict(list)
        for each in stored:
            by_document[each.document_id].append(each)
        for fact in still_open:
            if other := next((it for it in by_document[fact.document_id] if it != fact), None):
                message = format_lazy(ALREADY_DISPUTED, number=fact.document, other=other)
                yield Conflict(fact, "document", message)


def why_not_disputable(document: Document) -> Text | None:
    """Return the reason why this document can never be disputed, or None if it can."""
    if document.is_cancelled or document.cancels_id:
        cause = _("{number} is cancelled or cancels another, so it cannot be disputed.")
        return format_lazy(cause, number=document)
    return None
