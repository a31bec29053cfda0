"""This module previews which issued documents an edit would correct."""

from collections import Counter
from datetime import date
from time import monotonic
from typing import Any

from django.db.models import Max, Min, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Document, Party, Scope
from quotepart.core.facts.change_preview import Consequence, ConsequenceLister
from quotepart.core.money import round_to_unit
from quotepart.core.text import money

_MOST_COMPUTED, _MOST_SHOWN = 25, 20
# The preview stops after this many seconds, because the change's transaction stays open meanwhile,
# and on SQLite other users wait for it.
_TIME_LIMIT_S = 3


def watch_for_corrections() -> ConsequenceLister:
    """Note the scopes' state before an edit, and return a function that lists its corrections."""
    revisions = dict(Scope.objects.stale().values_list("pk", "revision"))

    def consequences() -> list[Consequence]:
        # With no change on record, the edit can have moved no amount, as when it is to a name.
        stale = Scope.objects.stale().filter(changes__isnull=False).distinct()
        touched = [scope for scope in stale if revisions.get(scope.pk) != scope.revision]
        if len(touched) > _MOST_COMPUTED or any(scope.longest_seconds > 1 for scope in touched):
            return _guess_consequences(touched)
        left = [scope for scope in touched if scope.charges.documented().exists()]
        found, deadline = list[Consequence](), monotonic() + _TIME_LIMIT_S
        while left and monotonic() < deadline:
            found += _compute_consequences(left.pop())
        return [*found[:_MOST_SHOWN], *_guess_consequences(left)]

    return consequences


def _compute_consequences(scope: Scope) -> list[Consequence]:
    """Recompute a scope, and return the corrections that this adds."""
    before = _sum_pending_corrections(scope)
    recompute_each([scope], timezone.localdate(), keep_ahead=True)
    moved = _sum_pending_corrections(scope)
    moved.subtract(before)
    return [_describe_consequence(*key, total) for key, total in moved.items() if total][
        :_MOST_SHOWN
    ]


def _sum_pending_corrections(scope: Scope) -> Counter[tuple[int | None, int, str]]:
    """Sum what is pending over the billed period, by corrected document, party and currency."""
    billed_until = scope.charges.documented().aggregate(day=Max("due_on"))["day"]
    pending = scope.charges.pending().filter(due_on__lte=billed_until)
    sums = pending.values_list("corrects__line__document", "party", "currency").annotate(
        Sum("amount")
    )
    return Counter({row[:3]: row[3] for row in sums.order_by("party", "corrects__line__document")})


def _describe_consequence(
    document_id: int | None, party_id: int, currency: str, total: Any
) -> Consequence:
    party, document = (
        Party.objects.get(pk=party_id),
        Document.objects.filter(pk=document_id or 0).first(),
    )
    text = (
        _("{number}, {party}: {amount} before tax")
        if document
        else _("{party}: {amount} before tax, newly due for a period that is billed")
    )
    amount = "+" * (total > 0) + money(round_to_unit(total, currency), currency)
    label = text.format(number=document, party=party, amount=amount)
    return Consequence(label, (document or party).get_absolute_url())


def _guess_consequences(scopes: list[Scope]) -> list[Consequence]:
    """Name one document that may be corrected, when computing would keep a user waiting."""
    for scope in scopes:
        parts_from = scope.stale_parts.aggregate(day=Min("since", default=date.max))["day"]
        since = min(scope.stale_from or date.max, parts_from)
        charge = scope.charges.documented().filter(due_on__gte=since).order_by("due_on").last()
        if charge and charge.line:
            document = charge.line.document
            text = _(
                "It may correct documents such as {number}. The amounts will show once computed."
            )
            return [
                Consequence(
                    text.format(number=document), document.get_absolute_url(), is_certain=False
                )
            ]
    return []
