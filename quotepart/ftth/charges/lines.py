"""This module computes what lines owe each month."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache, partial

from django.db.models import Count, DateField, Exists, OuterRef, Value
from django.db.models.functions import Greatest
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.models import Party
from quotepart.ftth import models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.monthly import Subscriber, compute_counted_charges
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.rules import lines as rules
from quotepart.ftth.rules.engagements import monthly_rate_on
from quotepart.ftth.rules.monthly import Instalment, Span

_COFINANCED = models.Line.Offer.COFINANCED
_KINDS = {
    rules.COFINANCED: kinds.LINE,
    rules.RENTAL: kinds.RENTAL,
    rules.MAINTENANCE: kinds.MAINTENANCE,
    rules.GTR: kinds.GTR,
}


def compute_line_fees(facts: ZoneFacts) -> Iterator[Finding]:
    """Yield the monthly fees of the zone's lines.

    The database counts the lines. They are loaded one by one only for an annex or a problem.
    """
    period, month = facts.period, facts.period.first.replace(day=1)
    operators = {
        pk: reference
        for pk, reference in Party.objects.filter(
            Exists(models.Line.objects.filter(party=OuterRef("pk")))
        ).values_list("pk", "reference")
        if any(period.touches(f"{item}/{pk}/") for item in rules.MONTHLY_ITEMS)
    }
    if not operators:
        return
    running = facts.own_lines.filter(starts_on__lte=period.last).exclude(ends_on__lte=month)
    if period.parts:
        running = running.filter(party__in=operators)
    # Lines that began before the period's first month owe the same, so they are counted together.
    since = Greatest("starts_on", Value(month, DateField()))
    counted = running.values_list("party", "offer", "gtr", since, "ends_on").annotate(Count("pk"))
    spans: dict[tuple[int, str], Counter[Span]] = defaultdict(Counter)
    for party_id, offer, gtr, starts_on, ends_on, count in counted:
        for item in rules.monthly_items(offer == _COFINANCED, gtr):
            spans[party_id, item][starts_on, ends_on or date.max] += count

    @lru_cache(maxsize=1)
    def load_subscribers(party_id: int) -> dict[str, list[Subscriber]]:
        listed = defaultdict(list)
        columns = ("reference", "site__reference", "offer", "gtr", "starts_on", "ends_on")
        rows = running.filter(party=party_id).values_list(*columns).iterator(10_000)
        for reference, site, offer, gtr, starts_on, ends_on in rows:
            subscriber = Subscriber(reference, site, (starts_on, ends_on or date.max))
            for item in rules.monthly_items(offer == _COFINANCED, gtr):
                listed[item].append(subscriber)
        return listed

    for (party_id, item), own in sorted(spans.items()):
        if period.touches(f"{item}/{party_id}/"):
            operator, listed = (
                operators[party_id],
                partial(_list_item_subscribers, load_subscribers, party_id, item),
            )
            item_for = partial(_choose_monthly_item, facts, operator, item, listed)
            yield from compute_counted_charges(
                facts, _KINDS[item], item, operator, own, listed, item_for
            )


def _list_item_subscribers(
    load_subscribers: Callable[[int], dict[str, list[Subscriber]]], party_id: int, item: str
) -> list[Subscriber]:
    return load_subscribers(party_id)[item]


def list_affected_key_prefixes(line: models.Line) -> Iterator[str]:
    """Yield the key prefixes of the charges that a line affects: its fees, its outlet's orders."""
    for item in rules.monthly_items(line.offer == _COFINANCED, line.gtr):
        yield f"{item}/{line.party_id}/"
    others = models.Line.objects.filter(outlet=line.outlet).values_list("party", "starts_on")
    for party_id, day in {(line.party_id, line.starts_on), *others}:
        yield f"order/{party_id}/{day}/"


def _choose_monthly_item(
    facts: ZoneFacts,
    operator: str,
    item: str,
    subscribers: Callable[[], list[Subscriber]],
    instalment: Instalment,
) -> str | Problem:
    """Return the item that prices an instalment.

    A co-financed line's item depends on the operator's rate, so return a problem if it has none.
    """
    if item != rules.COFINANCED:
        return item
    day = instalment.due_on
    if rate := monthly_rate_on(facts.steps, operator, day):
        return rules.cofinanced_item(rate)
    message = format_lazy(
        _(
            "In {month}, {operator} has co-financed lines such as {line} in {zone}, and no "
            "engagement in force. Enter its engagement, or make them rented."
        ),
        month=f"{day:%m/%Y}",
        operator=operator,
        line=next(each.reference for each in subscribers() if each.span[0] <= day < each.span[1]),
        zone=facts.zone,
    )
    return Problem(message, facts.zone.get_absolute_url(), ())
