"""This module finds the parties that are operators of the network."""

from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from quotepart.billing.models import Party
from quotepart.ftth.models import Engagement, Line, Link, Offer, Service


def find_all_operators() -> QuerySet[Party]:
    """Return the parties that have or had an engagement or a line."""
    return Party.objects.filter(_has_any(Engagement.objects.all(), Line.objects.all()))


def find_operators_under(offer: Offer, day: date) -> QuerySet[Party]:
    """Return the operators with anything in the offer's zones that has not ended by that day."""
    engaged = {
        step.operator
        for zone in offer.zones.all()
        for step in Engagement.build_steps(Engagement.load_in_force(zone.pk))
        if step.ends_on > day
    }
    orders = (
        Line.objects.filter(site__pm__zone__offer=offer).exclude(ends_on__lte=day),
        Link.objects.filter(pm__zone__offer=offer).exclude(ends_on__lte=day),
        Service.objects.filter(zone__offer=offer).exclude(ends_on__lte=day),
    )
    return Party.objects.filter(Q(reference__in=engaged) | _has_any(*orders))


def _has_any(*facts: QuerySet) -> Q:
    found = (Exists(rows.filter(party=OuterRef("pk"))) for rows in facts)
    return Q(*found, _connector=Q.OR)
