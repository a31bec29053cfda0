"""This module gives each document the one state that pages, filters and exports all show."""

from collections.abc import Callable

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import pgettext_lazy

from quotepart.billing.models import Document
from quotepart.core.display import badge


class State(models.TextChoices):
    """A document has the first of these states that applies to it."""

    CANCELLED = "cancelled", pgettext_lazy("document", "Cancelled")
    WRITTEN_OFF = "written_off", pgettext_lazy("document", "Written off")
    PAID = "paid", pgettext_lazy("document", "Paid")
    DISPUTED = "disputed", pgettext_lazy("document", "Disputed")
    OVERDUE = "overdue", pgettext_lazy("document", "Overdue")
    PART_PAID = "part_paid", pgettext_lazy("document", "Part paid")
    TO_SEND = "to_send", pgettext_lazy("document", "To send")
    OPEN = "open", pgettext_lazy("document", "Open")


_TONES: dict[str, str] = {
    State.PAID: "good",
    State.DISPUTED: "warn",
    State.OVERDUE: "bad",
    State.PART_PAID: "busy",
    State.TO_SEND: "warn",
    State.OPEN: "busy",
}
# The `payments` app knows what became of a document, and gives the condition of each state.
STATE_CONDITIONS: dict[State, Callable[[], Q]] = {}


def with_state(rows: QuerySet) -> QuerySet:
    """Add `state` to documents, or to rows that have their document's id as primary key."""
    own = Document.objects.filter(pk=OuterRef("pk"))
    cases = (
        When(Exists(own.filter(STATE_CONDITIONS[state]())), Value(state.value))
        for state in State
        if state in STATE_CONDITIONS
    )
    return rows.annotate(state=Case(*cases, default=Value(State.OPEN.value)))


def render_state(state: str) -> str:
    return badge(State(state).label, _TONES.get(state, "plain"))
