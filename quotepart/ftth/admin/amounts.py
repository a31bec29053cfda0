"""This module finds, from their keys, the charges that a fact takes part in."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from quotepart.billing.admin.panels import part_ledger
from quotepart.core.models import Fact
from quotepart.ftth import catalogue, models
from quotepart.ftth.charges import FTTH, kinds
from quotepart.ftth.charges.drop_cables import list_order_keys
from quotepart.ftth.charges.running_lines import read_change
from quotepart.ftth.rules import cofinancing, lines


def build_charges_context(fact: Fact) -> dict[str, Any]:
    """Return the context that `billing/charged_fact.html` needs to list a fact's charges."""
    zone_id, own = _build_charge_filter(fact)
    ledger = part_ledger(FTTH, zone_id, own, fact.get_absolute_url())
    if isinstance(fact, models.Engagement):
        return ledger
    if isinstance(fact, models.Line):
        return ledger | {"shows_one_unit": True}
    remark = _(
        "Each amount covers all that owes the same price on the same day, not just this one. "
        "Its invoice's annex lists them."
    )
    return ledger | {"grouping_remark": remark}


def _build_charge_filter(fact: Fact) -> tuple[int, Q]:
    """Return the id of the fact's zone, and a filter that selects its charges in that zone."""
    match fact:
        case models.Engagement():
            return fact.zone_id, Q(key__startswith=f"step/{fact.pk}/")
        case models.Pm():
            return fact.zone_id, _match_cofinancing(cofinancing.COVERED, fact, fact.zone_id)
        case models.Site():
            item = cofinancing.THIRD_PARTY if fact.third_party_cabling else cofinancing.CONNECTABLE
            return fact.pm.zone_id, _match_cofinancing(item, fact, fact.pm.zone_id)
        case models.Line():
            restitutions = Q(kind=kinds.RESTITUTION.code, subject=fact.outlet)
            return fact.site.pm.zone_id, _match_line(fact) & Q(party=fact.party_id) | restitutions
        case models.Link():
            own = Q(key=f"link/{fact.pk}/")
            if fact.available_on:
                monthly = Q(kind=kinds.LINK_MONTHLY.code, party=fact.party_id)
                own |= monthly & _match_monthly_dues(fact.available_on, fact.ends_on)
            return fact.pm.zone_id, own
        case models.Service():
            own = Q(key=f"service/{fact.pk}/")
            if fact.item == catalogue.MONTHLY_SERVICE:
                monthly = Q(key__startswith=f"{fact.item}/", party=fact.party_id)
                own |= monthly & _match_monthly_dues(fact.starts_on, fact.ends_on)
            return fact.zone_id, own
    raise TypeError(fact)


def _match_line(line: models.Line) -> Q:
    """Return a filter for the fees of a line's order report, of its first day and of its months."""
    own = Q(pk__in=[])
    for kind, key in list_order_keys(line):
        own |= Q(kind=kind.code, key=key)
    if line.starts_on:
        changes = line.changes.values_list("changed_on", "offer", "gtr")
        spans = lines.list_item_spans(
            lines.Subscription(line.offer == line.Offer.COFINANCED, line.gtr),
            (line.starts_on, line.ends_on or date.max),
            (read_change(*row) for row in changes),
            line.site.pm.zone.bills_whole_months,
        )
        for item, span in spans:
            own |= Q(key__startswith=f"{item}/") & _match_monthly_dues(*span)
    return own


def _match_cofinancing(item: str, asset: models.Pm | models.Site, zone_id: int) -> Q:
    """Return a filter for the co-financing charges of the asset's month of installation.

    They are due when the asset becomes available or changes, or on a later engagement.
    """
    days = [asset.available_on or asset.installed_on]
    days += asset.availabilities.values_list("available_on", flat=True)
    days += asset.changes.values_list("changed_on", flat=True)
    later = models.Engagement.objects.filter(zone=zone_id, received_on__gt=min(days))
    days += later.values_list("received_on", flat=True)
    return Q(key__contains=f"/{item}/{asset.installed_on:%Y-%m}-", due_on__in=days)


def _match_monthly_dues(first: date, stop: date | None) -> Q:
    """Return a filter for what is due on the first day, then on each 1st before `stop`."""
    return Q(due_on=first) | Q(due_on__day=1, due_on__gt=first, due_on__lt=stop or date.max)
