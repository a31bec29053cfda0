"""This module computes what operators owe for services and repairs."""

from collections.abc import Iterator
from datetime import date

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.core.money import LEDGER_PLACES, currency_places, share_out
from quotepart.ftth import catalogue, explanations, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.monthly import Subscriber, compute_monthly_charges
from quotepart.ftth.charges.zone import MISSING_DATA_ERRORS, ZoneFacts
from quotepart.ftth.models.offers import find_currency_error
from quotepart.ftth.rules.lines import Pricing


def compute_service_charges(facts: ZoneFacts) -> Iterator[Finding]:
    services = models.Service.objects.filter(zone=facts.zone).select_related("party")
    monthly: dict[str, list[Subscriber]] = {}
    for service in services.prefetch_related("shares__party"):
        if service.item == catalogue.MONTHLY_SERVICE and service.party:
            span = (service.starts_on, service.ends_on or date.max)
            monthly.setdefault(service.party.reference, []).extend(
                Subscriber(f"{service.reference}/{number}", facts.zone.reference, span)
                for number in range(1, service.quantity + 1)
            )
        elif service.starts_on in facts.period:
            yield from _compute_one_off(facts, service)
    for operator, subscribers in monthly.items():
        yield from compute_monthly_charges(
            facts, kinds.SERVICE, catalogue.MONTHLY_SERVICE, operator, subscribers
        )


def _compute_one_off(facts: ZoneFacts, service: models.Service) -> Iterator[Finding]:
    """Yield a service's charge to its operator, or one charge to each operator that shares it."""
    key, day = f"service/{service.pk}/", service.starts_on
    currency = facts.currency
    if service.amount and (cause := find_currency_error(service, service.currency, currency)):
        yield Problem(cause, service.get_absolute_url(), (key,), day)
        return
    try:
        explanation = _explain(facts, service)
    except MISSING_DATA_ERRORS as error:
        yield facts.build_problem(error, key, day)
        return
    if service.party:
        owing = [(service.party.reference, service.quantity, explanation)]
    elif shares := sorted(service.shares.all(), key=lambda share: share.party.reference):
        total, weights = service.quantity * explanation.unit_price, [each.weight for each in shares]
        # A total in whole cents is shared in whole cents, so that the invoices add up to it.
        places = currency_places(currency)
        parts = share_out(
            total, weights, places if total == round(total, places) else LEDGER_PLACES
        )
        owing = [
            (
                each.party.reference,
                1,
                explanations.explain_share(
                    explanation, total, each.weight, sum(weights), part, currency
                ),
            )
            for each, part in zip(shares, parts, strict=True)
        ]
    else:
        message = _("Nobody pays for {service}. Name its operator, or add the operators' shares.")
        yield Problem(
            format_lazy(message, service=service), service.get_absolute_url(), (key,), day
        )
        return
    for operator, quantity, explained in owing:
        yield facts.build_owed(
            kinds.SERVICE, key, operator, day, quantity, explained, subject=service.reference
        )


def _explain(facts: ZoneFacts, service: models.Service) -> explanations.Explanation:
    day = service.starts_on
    if service.amount:
        is_civil = service.works == service.Works.CIVIL
        moderation = facts.offer.moderation(day, is_civil=is_civil) if service.works else None
        return explanations.explain_quote(
            service.description, service.amount.amount, service.currency, moderation
        )
    label = dict(catalogue.service_choices())[service.item]
    return explanations.explain_one_off(
        label, Pricing(facts.offer.price(service.item, day)), service.description
    )
