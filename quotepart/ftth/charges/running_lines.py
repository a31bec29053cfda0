"""This module finds during which days a zone's lines owe each monthly item.

The database counts the lines. They are loaded one by one only if they have changed, or for an
annex or a problem.
"""

from collections import Counter, defaultdict
from datetime import date
from functools import cache, cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

from django.db.models import Count, DateField, Value
from django.db.models.functions import Greatest

from quotepart.ftth import models
from quotepart.ftth.charges.monthly import Subscriber
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.rules import lines as rules
from quotepart.ftth.rules.monthly import Span

_COFINANCED = models.Line.Offer.COFINANCED
_Changes = tuple[rules.Change, ...]


class _Row(NamedTuple):
    """Lines that have the same row and the same changes owe the same."""

    party: int
    offer: str
    gtr: bool
    since: date
    ends_on: date | None


class RunningLines:
    """These are some operators' lines in a zone that are in service during the period."""

    def __init__(self, facts: ZoneFacts, party_ids: list[int]) -> None:
        period, month = facts.period, facts.period.first.replace(day=1)
        lines = facts.own_lines.filter(starts_on__lte=period.last).exclude(ends_on__lte=month)
        if period.parts:
            lines = lines.filter(party__in=party_ids)
        # Lines that began before the period's first month are counted together.
        self._lines = lines.annotate(since=Greatest("starts_on", Value(month, DateField())))
        self._whole_months = facts.zone.bills_whole_months
        self._list_spans = cache(self._compute_spans)
        # Annexes are written for one operator at a time.
        self._list_subscribers = lru_cache(maxsize=1)(self._load_subscribers)

    def count_spans(self) -> dict[tuple[int, str], Counter[Span]]:
        """Return, for each operator and item, how many lines owe it during each span."""
        counts: Counter[tuple[_Row, _Changes]] = Counter()
        for *row, count in self._lines.values_list(*_Row._fields).annotate(Count("pk")):
            counts[_Row(*row), ()] = count
        for first, changes in self._changed.values():
            counts[first, ()] -= 1
            counts[first, changes] += 1
        spans: dict[tuple[int, str], Counter[Span]] = defaultdict(Counter)
        for (first, changes), count in (+counts).items():
            for item, span in self._list_spans(first, changes):
                spans[first.party, item][span] += count
        return spans

    def list_subscribers(self, party_id: int, item: str) -> list[Subscriber]:
        return self._list_subscribers(party_id)[item]

    def _load_subscribers(self, party_id: int) -> dict[str, list[Subscriber]]:
        listed = defaultdict(list)
        own = self._lines.filter(party=party_id)
        rows = own.values_list("pk", "reference", "site__reference", *_Row._fields)
        for pk, reference, site, *row in rows.iterator(10_000):
            for item, span in self._list_spans(*self._changed.get(pk) or (_Row(*row), ())):
                listed[item].append(Subscriber(reference, site, span))
        return listed

    @cached_property
    def _changed(self) -> dict[int, tuple[_Row, _Changes]]:
        """This maps the id of each line that has changed to its first values and its changes."""
        changed = self._lines.filter(pk__in=models.LineChange.objects.values("subject"))
        rows = changed.order_by("pk", "changes__changed_on").values_list(
            "pk", *_Row._fields, "changes__changed_on", "changes__offer", "changes__gtr"
        )
        return {
            pk: (_Row(*first), tuple(read_change(*row[-3:]) for row in own))
            for (pk, *first), own in groupby(rows.iterator(10_000), key=lambda row: row[:-3])
        }

    def _compute_spans(self, row: _Row, changes: _Changes) -> list[tuple[str, Span]]:
        span, is_cofinanced = (row.since, row.ends_on or date.max), row.offer == _COFINANCED
        if not changes:
            return [(item, span) for item in rules.monthly_items(is_cofinanced, row.gtr)]
        first = rules.Subscription(is_cofinanced, row.gtr)
        return rules.list_item_spans(first, span, changes, self._whole_months)


def read_change(day: date, offer: str | None, gtr: bool | None) -> rules.Change:
    return rules.Change(day, offer == _COFINANCED if offer else None, gtr)
