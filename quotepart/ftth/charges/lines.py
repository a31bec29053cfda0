"""This module computes what lines owe each month."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.impact import from_start_or_end
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.facts.changes import changed_fields
from quotepart.ftth import models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.monthly import Subscriber, compute_counted_charges
from quotepart.ftth.charges.running_lines import RunningLines
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.rules import lines as rules
from quotepart.ftth.rules.engagements import monthly_rate_on
from quotepart.ftth.rules.monthly import Instalment

_KINDS = {
    rules.COFINANCED: kinds.LINE,
    rules.RENTAL: kinds.RENTAL,
    rules.MAINTENANCE: kinds.MAINTENANCE,
    rules.GTR: kinds.GTR,
}


def compute_line_fees(facts: ZoneFacts) -> Iterator[Finding]:
    """Yield the monthly fees of the zone's lines."""
    period = facts.period
    operators = {
        pk: reference
        for pk, reference in Party.objects.filter(
            Exists(models.Line.objects.filter(party=OuterRef("pk")))
        ).values_list("pk", "reference")
        if any(period.touches(f"{item}/{pk}/") for item in rules.MONTHLY_ITEMS)
    }
    if not operators:
        return
    lines = RunningLines(facts, list(operators))
    for (party_id, item), spans in sorted(lines.count_spans().items()):
        if period.touches(f"{item}/{party_id}/"):
            operator, listed = operators[party_id], partial(lines.list_subscribers, party_id, item)
            item_for = partial(_choose_monthly_item, facts, operator, item, listed)
            yield from compute_counted_charges(
                facts, _KINDS[item], item, operator, spans, listed, item_for
            )


def list_affected_key_prefixes(line: models.Line) -> Iterator[str]:
    """Yield the key prefixes of the charges that a line affects: its fees, its outlet's orders."""
    for item in _list_items_ever_owed(line):
        yield f"{item}/{line.party_id}/"
    for each in (line, *models.Line.objects.filter(outlet=line.outlet)):
        yield from (f"order/{each.party_id}/{day}/" for day in each.order_days)


def list_changeable_key_prefixes(change: models.LineChange) -> Iterator[str]:
    """Yield the key prefixes of the monthly fees that a change of a line can move."""
    items = (rules.COFINANCED, rules.RENTAL, rules.GTR)
    return (f"{item}/{change.subject.party_id}/" for item in items)


def _list_items_ever_owed(line: models.Line) -> set[str]:
    """Return the monthly items that a line owes at first, or after any of its changes."""
    return {
        item
        for version in line.load_timeline().versions
        for item in rules.monthly_items(version.offer == version.Offer.COFINANCED, version.gtr)
    }


def find_first_affected_day(old: Any, new: Any) -> date:
    """Return the first due date that an edit of a line affects, its order report included."""
    if old and new and changed_fields(old, new) == ["ends_on"]:
        return from_start_or_end(old, new)
    return min(day for line in (old, new) if line for day in line.order_days)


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
        return rules.cofinanced_item(rate, facts.offer)
    line = next(each.reference for each in subscribers() if each.span[0] <= day < each.span[1])
    return _report_missing_engagement(facts, operator, line, day)


def _report_missing_engagement(facts: ZoneFacts, operator: str, line: str, day: date) -> Problem:
    """Return a problem whose advice leaves the months that were rightly billed as they are."""
    names = {"month": f"{day:%m/%Y}", "operator": operator, "line": line, "zone": facts.zone}
    if ended := [step for step in facts.steps if step.operator == operator and step.ends_on <= day]:
        message = _(
            "In {month}, {operator} has co-financed lines such as {line} in {zone}, but its "
            "engagement ended on {day}. Turn them into rented lines from that day, or enter its "
            "next engagement."
        )
        text = format_lazy(message, day=french.short_day(ended[-1].ends_on), **names)
        return Problem(text, reverse("admin:ftth_engagement_page", args=[ended[-1].id]), ())
    message = _(
        "In {month}, {operator} has co-financed lines such as {line} in {zone}, and no engagement "
        "yet. Enter its engagement. If the lines were rented at first, correct their offer, and "
        "record a change on the day that they became co-financed."
    )
    return Problem(format_lazy(message, **names), facts.zone.get_absolute_url(), ())
