"""This module computes what a line owes once, for its order and its drop cable."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.ftth import explanations, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.dwellings import Member
from quotepart.ftth.charges.zone import MISSING_DATA_ERRORS, ZoneFacts, load_lines
from quotepart.ftth.models.offers import find_currency_error
from quotepart.ftth.rules import lines as rules
from quotepart.payments.payouts.funding import IS_COLLECTED

_KINDS = {
    rules.ACTIVATION: kinds.ACTIVATION,
    rules.CONTINUITY: kinds.CONTINUITY,
    rules.INFORMATION: kinds.INFORMATION_FEE,
    rules.TAKEOVER: kinds.TAKEOVER,
    rules.TAKEOVER_FEE: kinds.TAKEOVER_FEE,
}


def compute_drop_cable_charges(facts: ZoneFacts) -> Iterator[Finding]:
    """Yield the fees that fall due in the period, grouped by operator, day and fee."""
    groups: dict[tuple[str, date, rules.Fee], list[rules.Order]] = {}
    if not facts.period.touches("order/"):
        return
    for order in rules.build_orders(facts.load_lines_on_ordered_outlets()):
        if order.due_on not in facts.period:
            continue
        for fee in order.fees:
            groups.setdefault((order.line.operator, order.due_on, fee), []).append(order)
        if order.missing_field:
            yield _report_missing_field(facts, order, order.missing_field)
        elif order.may_exceed_cap:
            yield from _compute_excess(facts, order)
    for (operator, day, fee), orders in groups.items():
        yield from _compute_fee(facts, operator, day, fee, orders)


def list_order_keys(line: models.Line) -> Iterator[tuple[ChargeKind, str]]:
    """Yield the kind and the key of each charge that the line may owe for its order."""
    on_outlet = load_lines(models.Line.objects.filter(outlet=line.outlet))
    for order in (it for it in rules.build_orders(on_outlet) if it.line.id == line.pk):
        key = _format_day_key(line.party_id, order.due_on)
        yield from ((_KINDS[fee.name], _format_fee_key(key, fee)) for fee in order.fees)
        yield kinds.SUBCONTRACT_EXCESS, _format_excess_key(key, line.pk)


def _build_day_key(facts: ZoneFacts, operator: str, day: date) -> str:
    return _format_day_key(facts.party_id(operator), day)


def _format_day_key(party_id: int, day: date) -> str:
    return f"order/{party_id}/{day}/"


def _format_fee_key(day_key: str, fee: rules.Fee) -> str:
    return f"{day_key}{fee.built_by}/{fee.months}"


def _format_excess_key(day_key: str, line_id: int) -> str:
    return f"{day_key}excess/{line_id}/"


def _report_missing_field(facts: ZoneFacts, order: rules.Order, name: str) -> Problem:
    line, day = order.line, order.due_on
    message = format_lazy(
        _("The line {line} needs its field “{field}” to be priced."),
        line=line.reference,
        field=getattr(models.Line, name).field.verbose_name,
    )
    link = reverse("admin:ftth_line_page", args=[line.id])
    return Problem(message, link, (_build_day_key(facts, line.operator, day),), day)


def _list_members(orders: list[rules.Order]) -> list[Member]:
    return [(order.line.reference, order.line.site, 1) for order in orders]


def _compute_fee(
    facts: ZoneFacts, operator: str, day: date, fee: rules.Fee, orders: list[rules.Order]
) -> Iterator[Finding]:
    """Yield one charge for all the orders that owe this fee, then a takeover's restitutions."""
    key = _build_day_key(facts, operator, day)
    try:
        pricing = rules.price_fee(fee, day, facts.offer)
    except rules.UnknownBuilderError:
        yield from (_report_missing_field(facts, order, "built_by") for order in orders)
        return
    except MISSING_DATA_ERRORS as error:
        yield facts.build_problem(error, key, day)
        return
    kind = _KINDS[fee.name]
    explanation = explanations.explain_one_off(kind.label, pricing)
    variant = _format_fee_key(key, fee)
    yield facts.build_owed(
        kind, variant, operator, day, len(orders), explanation, partial(_list_members, orders)
    )
    if fee.name == rules.TAKEOVER:
        for order in orders:
            if order.previous:
                yield _build_restitution(facts, order, order.previous.operator, explanation)


def _build_restitution(
    facts: ZoneFacts, order: rules.Order, previous_operator: str, takeover: explanations.Explanation
) -> Owed:
    """Return the charge that passes a takeover's price on to the outlet's previous operator.

    There is one for each line, because each is released by the payment of its own takeover.
    """
    line, day = order.line, order.due_on
    key = _build_day_key(facts, line.operator, day)
    is_paid = line.takeover_paid_on is not None
    restitution = facts.build_owed(
        kinds.RESTITUTION,
        f"{key}restitution/{line.id}",
        previous_operator,
        day,
        1,
        explanations.explain_restitution(takeover, line.outlet),
        subject=line.outlet,
        is_waiting=not is_paid and key.rstrip("/") not in facts.paid_takeovers,
    )
    if is_paid:
        return replace(restitution, details={**restitution.details, IS_COLLECTED: True})
    return restitution


def _compute_excess(facts: ZoneFacts, order: rules.Order) -> Iterator[Finding]:
    """Yield a charge for what the operator invoiced above the subcontracting cap, if anything."""
    line, day = order.line, order.due_on
    key = _format_excess_key(_build_day_key(facts, line.operator, day), line.id)
    if cause := find_currency_error(line.reference, line.currency, facts.currency):
        yield Problem(cause, reverse("admin:ftth_line_page", args=[line.id]), (key,), day)
        return
    try:
        cap = rules.subcontract_cap(order, facts.offer)
    except MISSING_DATA_ERRORS as error:
        yield facts.build_problem(error, key, day)
        return
    if line.subcontract_amount and line.subcontract_amount > cap.amount:
        explanation = explanations.explain_excess(line.subcontract_amount, cap)
        yield facts.build_owed(
            kinds.SUBCONTRACT_EXCESS,
            key,
            line.operator,
            day,
            1,
            explanation,
            subject=line.reference,
        )
