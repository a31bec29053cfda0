"""Monthly fees: one charge for all that owe the same price on the same day."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache, lru_cache, partial
from typing import NamedTuple

from quotepart.billing.activities import ChargeKind, Finding, Problem
from quotepart.ftth import explanations
from quotepart.ftth.charges.zone import Member, ZoneFacts
from quotepart.ftth.rules.monthly import Instalment, Span, instalment_of, instalments
from quotepart.ftth.rules.offer import NoPriceError


class Subscriber(NamedTuple):
    reference: str
    place: str
    span: Span


def monthly_charges(
    facts: ZoneFacts, kind: ChargeKind, key: str, operator: str, subscribers: Sequence[Subscriber]
) -> Iterator[Finding]:
    spans = Counter(subscriber.span for subscriber in subscribers)
    return counted_charges(facts, kind, key, operator, spans, lambda: subscribers)


def counted_charges(
    facts: ZoneFacts,
    kind: ChargeKind,
    key: str,
    operator: str,
    spans: Counter[Span],
    subscribers: Callable[[], Sequence[Subscriber]],
    item_for: Callable[[Instalment], str | Problem] | None = None,
) -> Iterator[Finding]:
    """`key` is the price's item, unless `item_for` chooses one for each instalment."""
    whole_months, period = facts.zone.bills_whole_months, facts.period

    @lru_cache(maxsize=1)  # annexes are written in date order
    def by_instalment(month: date) -> dict[Instalment | None, list[Member]]:
        members: dict[Instalment | None, list[Member]] = {}
        owed_for = cache(partial(instalment_of, month=month, whole_months=whole_months))
        for reference, place, span in subscribers():
            owed = owed_for(span)
            members.setdefault(owed, []).append((reference, place, 1))
        return members

    def members_of(instalment: Instalment) -> list[Member]:
        return by_instalment(instalment.due_on.replace(day=1))[instalment]

    for instalment, count in instalments(spans, period.first, period.last, whole_months):
        due_on = instalment.due_on
        on_that_day = f"{key}/{facts.party_id(operator)}/{due_on}/"
        item = item_for(instalment) if item_for else key
        if isinstance(item, Problem):
            yield Problem(item.message, item.link, (on_that_day,), due_on)
            continue
        try:
            explanation = explanations.monthly(facts.offer.price(item, due_on), instalment)
        except NoPriceError as error:
            yield facts.problem(error, on_that_day, due_on)
            continue
        members = partial(members_of, instalment)
        yield facts.owed(
            kind, f"{on_that_day}{instalment.days}", operator, due_on, count, explanation, members
        )
