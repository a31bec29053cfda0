"""Which issued documents an edit would correct."""

from collections import Counter
from datetime import date
from time import monotonic
from typing import Any

from django.db.models import Min, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Charge, Document, Scope
from quotepart.core.foresight import Consequence, Watcher
from quotepart.core.money import round_to_unit
from quotepart.core.text import money

_MOST_COMPUTED, _MOST_SHOWN = 25, 20
# The change's transaction is open meanwhile, and on SQLite others wait for it.
_PATIENCE_S = 3


def foresee() -> Watcher:
    revisions = dict(Scope.objects.stale().values_list("pk", "revision"))

    def consequences() -> list[Consequence]:
        # With no change on record, only a name was edited.
        stale = Scope.objects.stale().filter(changes__isnull=False).distinct()
        touched = [scope for scope in stale if revisions.get(scope.pk) != scope.revision]
        if len(touched) > _MOST_COMPUTED or any(scope.longest_seconds > 1 for scope in touched):
            return _possible(touched)
        left = [scope for scope in touched if scope.charges.documented().exists()]
        found, deadline = list[Consequence](), monotonic() + _PATIENCE_S
        while left and monotonic() < deadline:
            found += _certain(left.pop())
        return [*found[:_MOST_SHOWN], *_possible(left)]

    return consequences


def _certain(scope: Scope) -> list[Consequence]:
    before = _corrections(scope)
    recompute_each([scope], timezone.localdate(), keep_ahead=True)
    moved = _corrections(scope)
    moved.subtract(before)
    documents = Document.objects.filter(pk__in=[pk for pk, amount in moved.items() if amount])
    return [
        Consequence(
            _("{number}, {party}: {amount} before tax").format(
                number=each,
                party=each.recipient["name"],
                amount="+" * (moved[each.pk] > 0)
                + money(round_to_unit(moved[each.pk], each.currency), each.currency),
            ),
            each.get_absolute_url(),
        )
        for each in documents[:_MOST_SHOWN]
    ]


def _corrections(scope: Scope) -> Counter[Any]:
    pending = Charge.objects.pending().filter(scope=scope).exclude(corrects=None)
    return Counter(dict(pending.values_list("corrects__line__document").annotate(Sum("amount"))))


def _possible(scopes: list[Scope]) -> list[Consequence]:
    """Too much to compute while someone waits."""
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
