"""What a line owes on its first day, for its drop cable."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.ftth import explanations, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.zone import MISSING, Member, ZoneFacts
from quotepart.ftth.rules import lines as rules
from quotepart.payments.payouts.funding import IS_COLLECTED

_KINDS = {
    rules.ACTIVATION: kinds.ACTIVATION,
    rules.CONTINUITY: kinds.CONTINUITY,
    rules.INFORMATION: kinds.INFORMATION_FEE,
    rules.TAKEOVER: kinds.TAKEOVER,
    rules.TAKEOVER_FEE: kinds.TAKEOVER_FEE,
}


def drop_cable_charges(facts: ZoneFacts) -> Iterator[Finding]:
    groups: dict[tuple[str, date, rules.Fee], list[rules.Order]] = {}
    if not facts.period.touches("order/"):
        return
    for order in rules.orders(facts.lines_on_ordered_outlets()):
        line = order.line
        if line.starts_on not in facts.period:
            continue
        for fee in order.fees:
            groups.setdefault((line.operator, line.starts_on, fee), []).append(order)
        if order.lacks:
            yield _lacking(facts, line, order.lacks)
        elif order.may_exceed_cap:
            yield from _excess(facts, line)
    for (operator, day, fee), orders in groups.items():
        yield from _fee(facts, operator, day, fee, orders)


def _day_key(facts: ZoneFacts, operator: str, day: date) -> str:
    return f"order/{facts.party_id(operator)}/{day}/"


def _lacking(facts: ZoneFacts, line: rules.Line, name: str) -> Problem:
    message = format_lazy(
        _("The line {line} needs its field “{field}” to be priced."),
        line=line.reference,
        field=getattr(models.Line, name).field.verbose_name,
    )
    link = reverse("admin:ftth_line_page", args=[line.id])
    return Problem(message, link, (_day_key(facts, line.operator, line.starts_on),), line.starts_on)


def _members(orders: list[rules.Order]) -> list[Member]:
    return [(order.line.reference, order.line.site, 1) for order in orders]


def _fee(
    facts: ZoneFacts, operator: str, day: date, fee: rules.Fee, orders: list[rules.Order]
) -> Iterator[Finding]:
    key = _day_key(facts, operator, day)
    try:
        pricing = rules.price_fee(fee, day, facts.offer)
    except rules.UnknownBuilderError:
        yield from (_lacking(facts, order.line, "built_by") for order in orders)
        return
    except MISSING as error:
        yield facts.problem(error, key, day)
        return
    kind = _KINDS[fee.name]
    explanation = explanations.one_off(kind.label, pricing)
    variant = f"{key}{fee.built_by}/{fee.months}"
    yield facts.owed(
        kind, variant, operator, day, len(orders), explanation, partial(_members, orders)
    )
    for line, _fees, previous, *_rest in orders if fee.name == rules.TAKEOVER else ():
        if previous:
            # One charge per line: each is released by its own takeover's payment.
            is_paid = line.takeover_paid_on is not None
            restitution = facts.owed(
                kinds.RESTITUTION,
                f"{key}restitution/{line.id}",
                previous.operator,
                day,
                1,
                explanations.restitution(explanation, line.outlet),
                subject=line.outlet,
                is_waiting=not is_paid and key.rstrip("/") not in facts.paid_takeovers,
            )
            yield (
                replace(restitution, details={**restitution.details, IS_COLLECTED: True})
                if is_paid
                else restitution
            )


def _excess(facts: ZoneFacts, line: rules.Line) -> Iterator[Finding]:
    key = f"{_day_key(facts, line.operator, line.starts_on)}excess/{line.id}/"
    try:
        cap = rules.subcontract_cap(line, facts.offer)
    except MISSING as error:
        yield facts.problem(error, key, line.starts_on)
        return
    if line.subcontract_amount and line.subcontract_amount > cap.amount:
        explanation = explanations.excess(line.subcontract_amount, cap)
        yield facts.owed(
            kinds.SUBCONTRACT_EXCESS,
            key,
            line.operator,
            line.starts_on,
            1,
            explanation,
            subject=line.reference,
        )
