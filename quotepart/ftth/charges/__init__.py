"""This package turns FTTH facts into charges. A scope is one zone.

Sites and lines that owe the same price on the same day make one charge, and are listed in the
invoice's annex. So the ledger grows with the calendar, not with the network.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Activity, Finding, Period, register
from quotepart.billing.impact import from_day, if_added
from quotepart.ftth import models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.cofinancing import compute_cofinancing_charges
from quotepart.ftth.charges.drop_cables import compute_drop_cable_charges
from quotepart.ftth.charges.influences import COFINANCING_ONLY, INFLUENCES
from quotepart.ftth.charges.lines import (
    compute_line_fees,
    find_first_affected_day,
    list_affected_key_prefixes,
    list_changeable_key_prefixes,
)
from quotepart.ftth.charges.links import compute_link_charges
from quotepart.ftth.charges.services import compute_service_charges
from quotepart.ftth.charges.sources import find_sources
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.models.availability import Availability


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of the zone whose id is `key`."""
    # Every finding of a zone has a due date, so an empty period needs no query.
    if not period.is_empty and (
        zone := models.Zone.objects.filter(pk=key).select_related("offer").first()
    ):
        facts = ZoneFacts(zone, period)
        yield from compute_line_fees(facts)
        yield from compute_drop_cable_charges(facts)
        if period.touches("step/"):
            yield from compute_cofinancing_charges(facts)
        yield from compute_link_charges(facts)
        yield from compute_service_charges(facts)


def _list_all_zones(_facts: Sequence[object] = ()) -> Iterable[int]:
    return models.Zone.objects.values_list("pk", flat=True)


def _list_zones_of(offer_ids: set[int]) -> Iterable[int]:
    return models.Zone.objects.filter(offer__in=offer_ids).values_list("pk", flat=True)


def _find_earlier_availability(own: Availability) -> date:
    """Return the earlier of an operator's own day and the asset's day that it replaces."""
    return min(own.available_on, own.asset.available_on or own.asset.installed_on)


def _watch_through(
    link: str, model: type[Model], path: str
) -> Callable[[Sequence[Any]], Iterable[int]]:
    """Return a function that finds the zones of some facts through a related model.

    `link` is the facts' foreign key to `model`, and `path` leads from `model` to the zone.
    """

    def zones(facts: Sequence[Any]) -> Iterable[int]:
        linked = model._default_manager.filter(pk__in={getattr(fact, link) for fact in facts})
        return linked.order_by().values_list(path, flat=True).distinct()

    return zones


FTTH = register(
    Activity(
        name="ftth",
        label=_("Fibre (FTTH)"),
        kinds=kinds.ALL,
        scope_keys=_list_all_zones,
        watches={
            # An offer's first PM and its zone's end of rights set every zone's degressivity.
            models.Zone: _list_all_zones,
            models.Pm: _list_all_zones,
            models.Offer: lambda offers: _list_zones_of({offer.pk for offer in offers}),
            models.Price: lambda prices: _list_zones_of({price.offer_id for price in prices}),
            models.IndexValue: _list_all_zones,
            # An engagement's last approved version may be in another zone.
            models.Engagement: _list_all_zones,
            models.Site: _watch_through("pm_id", models.Pm, "zone"),
            models.PmAvailability: _watch_through("pm_id", models.Pm, "zone"),
            models.SiteAvailability: _watch_through("site_id", models.Site, "pm__zone"),
            models.PmChange: _watch_through("subject_id", models.Pm, "zone"),
            models.SiteChange: _watch_through("subject_id", models.Site, "pm__zone"),
            models.LineChange: _watch_through("subject_id", models.Line, "site__pm__zone"),
            models.Link: _watch_through("pm_id", models.Pm, "zone"),
            models.Line: _watch_through("site_id", models.Site, "pm__zone"),
            models.Service: lambda services: {service.zone_id for service in services},
            models.ServiceShare: _watch_through("service_id", models.Service, "zone"),
        },
        compute=compute,
        balanced_kinds=[kinds.CONTRIBUTION, kinds.DROIT_DE_SUITE],
        confidential=[models.Line, models.Link, models.Service, models.ServiceShare],
        has_items=True,
        sources=find_sources,
        reaches={
            models.Pm: if_added(lambda pm: pm.installed_on),
            models.Site: if_added(lambda site: site.installed_on),
            models.Line: find_first_affected_day,
            models.PmAvailability: if_added(_find_earlier_availability),
            models.SiteAvailability: if_added(_find_earlier_availability),
            models.Price: if_added(lambda price: price.valid_from),
            models.Link: if_added(lambda link: link.ordered_on.replace(day=1)),
            models.Service: from_day(lambda service: service.starts_on),
        },
        narrows={
            models.Line: list_affected_key_prefixes,
            models.LineChange: list_changeable_key_prefixes,
            **dict.fromkeys(COFINANCING_ONLY, lambda _fact: ["step/"]),
        },
        influences=INFLUENCES,
    )
)
