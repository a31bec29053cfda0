"""This module computes what NRO-PM links owe when they are ordered, and then each month."""

from collections.abc import Iterator

from quotepart.billing.activities import Finding
from quotepart.ftth import catalogue, explanations, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.monthly import Subscriber, compute_monthly_charges
from quotepart.ftth.charges.zone import MISSING_DATA_ERRORS, ZoneFacts
from quotepart.ftth.rules import links as rules


def compute_link_charges(facts: ZoneFacts) -> Iterator[Finding]:
    links = models.Link.objects.filter(pm__zone=facts.zone).select_related("party", "pm").in_bulk()
    extras: dict[int, list[rules.Link]] = {}
    for link in links.values():
        if link.extends_id:
            extras.setdefault(link.extends_id, []).append(link.to_rules())
        if link.ordered_on in facts.period:
            yield _compute_order(facts, link, links[link.extends_id or link.pk])

    groups: dict[tuple[str, str], list[Subscriber]] = {}
    for link in (each for each in links.values() if not each.extends_id):
        first_order = link.to_rules()
        totals = rules.fibres_in_service(
            first_order, extras.get(link.pk, []), facts.zone.bills_whole_months
        )
        for fibres, span in totals:
            key = (link.party.reference, rules.monthly_item(first_order, fibres))
            groups.setdefault(key, []).append(Subscriber(link.reference, link.pm.reference, span))
    for (operator, item), subscribers in groups.items():
        yield from compute_monthly_charges(facts, kinds.LINK_MONTHLY, item, operator, subscribers)


def _compute_order(facts: ZoneFacts, link: models.Link, first: models.Link) -> Finding:
    """Return the charge for ordering a new link, or extra fibres on the link `first`."""
    key, opened_on = f"link/{link.pk}/", link.pm.commercial_on
    try:
        if link is first:
            quantity, pricing = 1, rules.price_link(link.to_rules(), opened_on, facts.offer)
        else:
            quantity = link.fibres
            pricing = rules.price_extra_fibre(
                first.to_rules(), link.ordered_on, opened_on, facts.offer
            )
    except MISSING_DATA_ERRORS as error:
        return facts.build_problem(error, key, link.ordered_on)
    explanation = explanations.explain_one_off(catalogue.ITEMS[pricing.price.item], pricing)
    subject = f"{link.reference} · {link.pm.reference}"
    return facts.build_owed(
        kinds.LINK,
        key,
        link.party.reference,
        link.ordered_on,
        quantity,
        explanation,
        subject=subject,
    )
