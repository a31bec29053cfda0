"""This module puts a contract's terms and their history into words, for pages and letters."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.hta.rules.timeline import Cause, Step
from quotepart.contracts.hta.terms import ContractTerms, TermsInForce
from quotepart.core.french import NBSP, short_day
from quotepart.core.models import Fact
from quotepart.core.text import number


class Event(NamedTuple):
    """This is one line of a contract's history."""

    day: date
    what: str
    detail: str = ""
    fact: Fact | None = None


def describe_terms(terms: TermsInForce) -> dict[str, str]:
    """Return each term's value by its label. A term that is not set has an empty value."""
    grouping = terms.grouping
    lengths = (
        (grouping.overhead_km, _("{km} km overhead")),
        (grouping.underground_km, _("{km} km underground")),
    )
    grouped = [grouping.grouped_points, *(text.format(km=number(km)) for km, text in lengths if km)]
    return {
        _("Customer"): str(terms.customer),
        _("Tariff"): terms.step.tariff,
        _("Subscribed powers"): _format_step_powers(terms.step),
        _("Connection power"): format_powers((terms.connection_kw,)) if terms.connection_kw else "",
        _("Grouping of points"): ", ".join(filter(None, grouped)),
        _("Payment delay"): _("{days} days").format(days=terms.payment_days)
        if terms.payment_days
        else _("The usual one"),
        _("Balance responsible party"): str(terms.balance_party or ""),
        _("Suppliers"): ", ".join(map(str, terms.suppliers)),
        _("Last day of the term"): short_day(terms.term - timedelta(1)),
    }


def describe_site(terms: ContractTerms, day: date) -> dict[str, str]:
    """Return, like `describe_terms`, that day's particulars that take no amendment."""
    contract, address = terms.versions.on(day), terms.curve_email(day)
    return {
        _("Address of the site"): contract.site_address,
        _("Order number"): terms.order_number(day),
        _("Meters"): number(contract.meters),
        _("Loss factor"): "" if contract.loss_factor == 1 else number(contract.loss_factor),
        _("Peak hours"): contract.peak_hours,
        _("Off-peak hours"): contract.offpeak_hours,
        _("Curve by e-mail"): address
        and f"{address}, {contract.get_curve_frequency_display().lower()}",
    }


def format_powers(powers: Powers) -> str:
    return f"{' / '.join(map(number, powers))}{NBSP}kW"


def list_contract_events(terms: ContractTerms, today: date) -> list[Event]:
    """Return the contract's past and planned events, in date order."""
    amended = (*_list_step_events(terms), *_list_other_amendment_events(terms))
    events = [
        *(each for each in amended if each.day < terms.stop),
        *_list_life_events(terms, today),
    ]
    return sorted(events, key=lambda event: event.day)


def _format_step_powers(step: Step) -> str:
    powers = format_powers(step.powers)
    return _("at least {powers}").format(powers=powers) if step.awaits else powers


def _list_step_events(terms: ContractTerms) -> Iterator[Event]:
    labels = {
        Cause.START: _("Start of the contract"),
        Cause.AMENDMENT: _("New subscription"),
        Cause.OBSERVED: _("Month under observation"),
        Cause.CHOICE: _("End of observation: the customer's choice"),
        Cause.FALLBACK: _("End of observation: the last deemed powers"),
    }
    by_reference = {each.reference: each for each in terms.amendments}
    for step in terms.timeline.steps:
        detail = f"{step.tariff}, {_format_step_powers(step)}"
        yield Event(step.start, labels[step.cause], detail, by_reference.get(step.reference))


def _list_other_amendment_events(terms: ContractTerms) -> Iterator[Event]:
    for each in terms.amendments:
        if not (each.changes_powers or each.tariff):
            value = (
                each.new_customer or each.balance_party or each.payment_days or each.grouped_points
            )
            detail = format_powers((each.max_kw,)) if each.max_kw else str(value)
            yield Event(each.day, str(Amendment.Type(each.type).label), detail, each)


def _list_life_events(terms: ContractTerms, today: date) -> Iterator[Event]:
    """Yield the suspensions, limitations, notices, renewals and end of the contract."""
    for suspension in terms.contract.suspensions.all():
        yield Event(suspension.starts_on, _("Suspension"), suspension.reason, suspension)
        if suspension.ends_on:
            yield Event(suspension.ends_on, _("Suspension lifted"), "", suspension)
    for limitation in terms.contract.limitations.all():
        yield Event(limitation.starts_on, _("Power limited"), f"{limitation.max_kw} kW", limitation)
        if limitation.ends_on:
            yield Event(limitation.ends_on, _("Limitation lifted"), "", limitation)
    for ending in terms.contract.endings.all():
        yield Event(ending.notified_on, ending.get_type_display(), ending.reason, ending)
    for term in terms.life.terms():
        if term >= terms.stop:
            break
        yield Event(term, _("Tacit renewal for a year"))
        if term > today:
            break
    if terms.life.ends_on:
        lifted = [span for span in terms.life.suspensions if span[1] != date.max]
        is_certain = replace(terms.life, suspensions=lifted).ends_on == terms.life.ends_on
        detail = "" if is_certain else _("As things stand, with the suspension not lifted")
        yield Event(terms.life.ends_on, _("End of the contract"), detail)
