"""This module says which amounts each fact can change, so that a correction cites no other fact."""

from collections.abc import Iterable, Iterator
from datetime import date

from quotepart.billing.impact import Influence, Influencer, of_each_version
from quotepart.core.facts.changes import changed_fields
from quotepart.ftth import catalogue, models
from quotepart.ftth.charges.zone import find_first_pm
from quotepart.ftth.rules import lines

# The keys of charges start with these prefixes.
_STEPS, _ORDERS, _LINK_ORDERS, _SERVICES = "step/", "order/", "link/", "service/"
_LINE_INFLUENCES = (Influence(key_prefix="line."), Influence(key_prefix=_ORDERS))
# These facts move nothing but co-financing, its contributions and its droits de suite.
COFINANCING_ONLY = (
    models.PmAvailability,
    models.SiteAvailability,
    models.PmChange,
    models.SiteChange,
)


def _build_degressivity_influence(pm: models.Pm) -> Influence:
    """Return the amounts that a PM affects in every zone, if it is its offer's first (§1.8)."""
    return Influence(pm.zone.offer.terms.degressivity_starts_on(pm.installed_on))


def _list_zone_influences(zone: models.Zone) -> Iterator[Influence]:
    yield Influence(scope_key=str(zone.pk))
    if pm := find_first_pm(zone.offer):
        yield _build_degressivity_influence(pm)


def _list_pm_influences(old: models.Pm | None, new: models.Pm | None) -> Iterator[Influence]:
    has_moved = old and new and old.zone_id != new.zone_id
    for pm in filter(None, (old, new)):
        zone = str(pm.zone_id)
        yield _build_degressivity_influence(pm)
        if has_moved:
            # Its sites, lines and links move with it.
            yield Influence(scope_key=zone)
        else:
            yield Influence(pm.installed_on, _STEPS, zone)
            yield Influence(date.min, _LINK_ORDERS, zone)


def _list_site_influences(old: models.Site | None, new: models.Site | None) -> Iterator[Influence]:
    for site in filter(None, (old, new)):
        yield Influence(site.installed_on, _STEPS)
    if old and new and {"pm", "third_party_cabling"} & set(changed_fields(old, new)):
        yield from _LINE_INFLUENCES


def _list_price_influences(price: models.Price) -> Iterator[Influence]:
    item = price.item
    if item.startswith("dwelling."):
        prefixes = [_STEPS]
    elif item.startswith(lines.COFINANCED):
        prefixes = [f"{lines.COFINANCED}/"]
    elif item.startswith(("line.", "link.monthly.")):
        prefixes = [f"{item}/"]
    elif item.startswith("link."):
        prefixes = [_LINK_ORDERS]
    elif item.startswith(("service.", "repair.")):
        prefixes = [_SERVICES, f"{item}/"]
    else:
        prefixes = [_ORDERS, _SERVICES]
    return (Influence(price.valid_from, prefix) for prefix in prefixes)


def _list_engagement_influences(engagement: models.Engagement) -> Iterator[Influence]:
    """Cover every approved version of an engagement, since no other version is billed.

    The version that an approval replaces is found only in the history.
    """
    history = (
        engagement.history.filter(approval=engagement.Approval.APPROVED) if engagement.pk else ()
    )
    for version in (*history, *([engagement] if engagement.is_approved else [])):
        for prefix in (_STEPS, f"{lines.COFINANCED}/{version.party_id}/"):
            yield Influence(version.received_on, prefix, str(version.zone_id))


def _list_link_influences(link: models.Link) -> Iterable[Influence]:
    month = link.ordered_on.replace(day=1)
    return Influence(month, _LINK_ORDERS), Influence(month, "link.monthly.")


def _list_service_influences(service: models.Service) -> Iterator[Influence]:
    is_monthly = service.item == catalogue.MONTHLY_SERVICE and service.party_id
    own = f"{service.item}/{service.party_id}/" if is_monthly else f"{_SERVICES}{service.pk}/"
    yield Influence(key_prefix=own)


INFLUENCES: dict[type, Influencer] = {
    models.Zone: of_each_version(_list_zone_influences),
    models.Pm: _list_pm_influences,
    models.Site: _list_site_influences,
    **dict.fromkeys(COFINANCING_ONLY, lambda _old, _new: [Influence(key_prefix=_STEPS)]),
    models.Price: of_each_version(_list_price_influences),
    models.IndexValue: of_each_version(lambda index: [Influence(date(index.year, 7, 1), _STEPS)]),
    models.Engagement: of_each_version(_list_engagement_influences),
    models.Line: lambda _old, _new: _LINE_INFLUENCES,
    models.LineChange: lambda _old, _new: [Influence(key_prefix="line.")],
    models.Link: of_each_version(_list_link_influences),
    models.Service: of_each_version(_list_service_influences),
    models.ServiceShare: of_each_version(
        lambda share: [Influence(key_prefix=f"{_SERVICES}{share.service_id}/")]
    ),
}
