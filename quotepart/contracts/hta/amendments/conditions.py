"""This module checks an amendment against the contract, and reports all its faults at once."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from operator import le

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Amendment, Contract, Tariff
from quotepart.contracts.hta.models.contracts import split_points
from quotepart.contracts.hta.rules import life
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.hta.rules.timeline import FIRST_SUMMER_CLASS, Step
from quotepart.contracts.hta.terms import ContractTerms, Type
from quotepart.contracts.metering.rules.clock import ZONE
from quotepart.core import french
from quotepart.core.models import Conflict
from quotepart.core.periods import add_months, next_month
from quotepart.core.text import Text

SENT_WITHIN = timedelta(days=15)
OVERRUN_ASKED_AHEAD, OVERRUN_ANSWERED_AHEAD = timedelta(days=15), timedelta(days=7)
_LEAST_KW, _LEAST_PERCENT = 20, 5
_LONGEST_OVERRUN = timedelta(days=14)
_SUBSCRIPTIONS = (Type.POWERS, Type.TARIFF)

# Each fault names a field, and says what is wrong with it.
Faults = Iterator[tuple[str, Text]]


def find_earliest_day(
    contract: Contract, kind: str, requested_on: date, *, is_asked_by_party: bool
) -> date:
    """Return the first day on which an amendment of that type, requested then, may take effect."""
    if kind == Type.TARIFF:
        return life.next_anniversary(contract.starts_on, add_months(requested_on, 1))
    if kind == Type.BALANCE:
        return life.balance_change_on(requested_on, is_asked_by_party=is_asked_by_party)
    return next_month(max(requested_on, contract.starts_on))


def find_amendment_conflicts(facts: Sequence[Amendment]) -> Iterator[Conflict]:
    """Yield the faults of these amendments, and of later signed ones that they would invalidate."""
    for contract in {fact.contract for fact in facts}:
        new = [fact for fact in facts if fact.contract == contract]
        first = min(fact.rank for fact in new)
        amendments = ContractTerms.as_if_signed(contract, new).amendments
        for index, amendment in enumerate(amendments):
            if amendment.rank < first:
                continue
            earlier = ContractTerms(contract, amendments[:index])
            faults = list(_find_faults(amendment, earlier))
            for field, cause in faults:
                if any(amendment is fact for fact in new):
                    yield Conflict(amendment, field, cause)
                else:
                    message = _("{other}, already signed, would no longer hold. {cause}")
                    yield Conflict(new[0], "", format_lazy(message, other=amendment, cause=cause))
            if faults:
                break


def _find_faults(amendment: Amendment, earlier: ContractTerms) -> Faults:
    """Yield an amendment's faults, given the terms that the earlier amendments leave."""
    step = earlier.timeline.on(amendment.day)
    yield from _check_date(amendment, earlier)
    yield from _check_clashes(amendment, earlier.amendments)
    if amendment.tariff:
        currency = Tariff.currencies().get(amendment.tariff)
        if cause := earlier.contract.find_currency_error(amendment.tariff, currency):
            yield "tariff", cause
    if amendment.type == Type.PLANNED_OVERRUN:
        yield from _check_planned_overrun(amendment, step)
    elif amendment.type == Type.GROUPING:
        points = split_points(amendment.grouped_points)
        yield from _check_points_are_free(amendment, points, amendment.day, earlier.stop)
    elif amendment.new_customer_id == earlier.customer_id(amendment.day):
        yield "new_customer", _("This party already holds the contract.")
    elif amendment.changes_powers or amendment.tariff:
        yield from _check_subscription(amendment, step)
    if amendment.changes_powers:
        yield from _check_extended_term(amendment, earlier)
    if amendment.works_cost and all(map(le, amendment.powers, step.powers)):
        yield "works_cost", _("Only an increase calls for works, art. 2.2.1.")
    elif amendment.works_cost and not (earlier.contract.commissioned_on and amendment.requested_on):
        cause = _("This needs the days of the request and of the commissioning, art. 2.2.1.")
        yield "works_cost", cause


def _check_date(amendment: Amendment, earlier: ContractTerms) -> Faults:
    contract, day, kind = earlier.contract, amendment.day, amendment.type
    field = "starts_at" if amendment.starts_at else "effective_on"
    if day < contract.starts_on or (day == contract.starts_on and kind in _SUBSCRIPTIONS):
        message = _("It must follow the contract's start, on {day:%d/%m/%Y}.")
        yield field, format_lazy(message, day=contract.starts_on)
    elif day >= earlier.stop:
        yield field, format_lazy(_("The contract ends on {day:%d/%m/%Y}."), day=earlier.stop)
    if kind == Type.TARIFF and day != life.next_anniversary(contract.starts_on, day):
        yield field, _("The option changes on an anniversary of the contract only, art. 7.1.3.")
    if amendment.requested_on and not amendment.starts_at:
        earliest = find_earliest_day(
            contract, kind, amendment.requested_on, is_asked_by_party=amendment.is_asked_by_party
        )
        if day < earliest:
            article = {"tariff": "7.1.3", "balance": "6.2.3"}.get(kind, "4.4.3")
            message = _("For this request, {day:%d/%m/%Y} at the earliest, art. {article}.")
            yield field, format_lazy(message, day=earliest, article=article)


def _check_clashes(amendment: Amendment, others: Sequence[Amendment]) -> Faults:
    """Refuse an amendment that clashes with an earlier one.

    New powers or a new option cannot fall within an observation period, a planned overrun is
    allowed once a year, and the same terms cannot change twice on one day.
    """
    kinds = _SUBSCRIPTIONS if amendment.type in _SUBSCRIPTIONS else (amendment.type,)
    for other in others:
        period = other.observation
        if (
            period
            and amendment.day < period.stop
            and (amendment.changes_powers or amendment.tariff)
        ):
            message = _("The observation period {other} runs until {day:%d/%m/%Y}, art. 4.4.")
            yield "effective_on", format_lazy(message, other=other, day=period.stop - timedelta(1))
        elif other.starts_at and amendment.starts_at and other.day.year == amendment.day.year:
            message = _("Once a year only, and {other} is that one, art. 7.1.7.")
            yield "starts_at", format_lazy(message, other=other)
        elif other.type in kinds and other.day == amendment.day:
            yield (
                "effective_on",
                format_lazy(
                    _("{other} changes the same terms that day. Choose another day."),
                    other=other,
                ),
            )


def _check_subscription(amendment: Amendment, step: Step) -> Faults:
    powers = amendment.powers
    if amendment.tariff == step.tariff:
        yield "tariff", _("The contract already has this option.")
    if mismatch := Tariff.find_power_mismatch(
        Tariff.structures(), amendment.tariff or step.tariff, powers or step.powers
    ):
        yield mismatch
    elif len(powers) == len(step.powers) and not amendment.months and not step.awaits:
        if powers == step.powers and amendment.type == Type.POWERS:
            yield "powers_kw", _("These are the powers in force.")
        yield from _check_minimum_change(step.powers, powers)


def _check_minimum_change(before: Powers, after: Powers) -> Faults:
    """Refuse a change of power of less than 20 kW or less than 5 % (4.4)."""
    for index, (old, new) in enumerate(zip(before, after, strict=True), 1):
        step, is_flat = new - old, len(before) == 1
        article = f"4.4.{1 if is_flat else 2}.{1 if step > 0 else 2}"
        moved = f"{'' if is_flat else f'P{index}, '}{step:+} kW".replace("-", "−")
        if 0 < abs(step) < _LEAST_KW:
            message = _("{moved}: a change must be of at least 20 kW, art. {article}.")
            yield "powers_kw", format_lazy(message, moved=moved, article=article)
        if 0 < 100 * abs(step) < _LEAST_PERCENT * old:
            message = _(
                "{moved}: a change must be of at least {share} of {old} kW, art. {article}."
            )
            share = french.quantity(_LEAST_PERCENT, "%")
            yield (
                "powers_kw",
                format_lazy(message, moved=moved, share=share, old=old, article=article),
            )


def _check_planned_overrun(amendment: Amendment, step: Step) -> Faults:
    """Check the dates and the power of a planned overrun (7.1.7)."""
    starts_at, ends_at, day = amendment.starts_at, amendment.ends_at, amendment.day
    assert starts_at
    assert ends_at
    opens, closes = (
        datetime.combine(date(day.year, *each), time(), ZONE) for each in ((7, 1), (9, 16))
    )
    if starts_at < opens or ends_at > closes:
        yield "starts_at", _("It must lie between 1 July and 15 September, art. 7.1.7.")
    if ends_at - starts_at > _LONGEST_OVERRUN:
        yield "ends_at", _("It lasts 14 days at most, art. 7.1.7.")
    if amendment.requested_on and day - amendment.requested_on < OVERRUN_ASKED_AHEAD:
        yield "requested_on", _("It must be asked for 15 days ahead, art. 7.1.7.")
    if (amendment.max_kw or 0) <= step.powers[FIRST_SUMMER_CLASS[len(step.powers)]]:
        yield "max_kw", _("This is not above the subscribed power.")


def _check_extended_term(amendment: Amendment, earlier: ContractTerms) -> Faults:
    """Refuse new powers that would extend the contract into the point's next contract."""
    stop = earlier.contract.life([*earlier.amendments, amendment]).ends_on or date.max
    if stop > earlier.stop:
        for _field, cause in _check_points_are_free(
            amendment, earlier.points(earlier.stop), earlier.stop, stop
        ):
            message = _("This extends the contract, art. 4.4. {cause}")
            yield "effective_on", format_lazy(message, cause=cause)


def _check_points_are_free(
    amendment: Amendment, points: list[str], first: date, stop: date
) -> Faults:
    for other in Contract.objects.exclude(pk=amendment.contract_id).with_points(points):
        for point in points:
            if (cause := other.objection(point, first, stop)) is not None:
                yield "grouped_points", cause
