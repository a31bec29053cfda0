"""This module computes monthly fees: one charge for all that owe the same price on the same day."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from typing import NamedTuple

from quotepart.billing.activities import ChargeKind, Finding, Problem
from quotepart.billing.served import served_in
from quotepart.ftth import explanations
from quotepart.ftth.charges.dwellings import Member
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.rules.monthly import Instalment, Span, instalment_of, instalments
from quotepart.ftth.rules.offer import NoPriceError


class Subscriber(NamedTuple):
    """A subscriber is a line, a link or a service that owes a monthly fee during a span."""

    reference: str
    place: str
    span: Span


def compute_monthly_charges(
    facts: ZoneFacts, kind: ChargeKind, key: str, operator: str, subscribers: Sequence[Subscriber]
) -> Iterator[Finding]:
    """Yield the monthly fees of subscribers that are already loaded."""
    spans = Counter(subscriber.span for subscriber in subscribers)
    return compute_counted_charges(facts, kind, key, operator, spans, lambda: subscribers)


def compute_counted_charges(
    facts: ZoneFacts,
    kind: ChargeKind,
    key: str,
    operator: str,
    spans: Counter[Span],
    subscribers: Callable[[], Sequence[Subscriber]],
    item_for: Callable[[Instalment], str | Problem] | None = None,
) -> Iterator[Finding]:
    """Yield the monthly fees of counted spans. Only an annex calls `subscribers`.

    `key` starts each charge's key. It is also the priced item, unless `item_for` chooses one for
    each instalment.
    """
    whole_months, period = facts.zone.bills_whole_months, facts.period

    # Annexes are written in date order, so caching one month is enough.
    @lru_cache(maxsize=1)
    def group_by_instalment(month: date) -> dict[Instalment | None, list[Member]]:
        members: dict[Instalment | None, list[Member]] = {}
        owed_for = cache(partial(instalment_of, month=month, whole_months=whole_months))
        for reference, place, span in subscribers():
            owed = owed_for(span)
            members.setdefault(owed, []).append((reference, place, 1))
        return members

    def list_members(instalment: Instalment) -> list[Member]:
        return group_by_instalment(instalment.due_on.replace(day=1))[instalment]

    for instalment, count in instalments(spans, period.first, period.last, whole_months):
        due_on = instalment.due_on
        day_key = f"{key}/{facts.party_id(operator)}/{due_on}/"
        item = item_for(instalment) if item_for else key
        if isinstance(item, Problem):
            yield Problem(item.message, item.link, (day_key,), due_on)
            continue
        try:
            explanation = explanations.explain_monthly_fee(
                facts.offer.price(item, due_on), instalment
            )
        except NoPriceError as error:
            yield facts.build_problem(error, day_key, due_on)
            continue
        members = partial(list_members, instalment)
        own_key = f"{day_key}{instalment.days}"
        # A month that is begun and billed whole still serves no day of the next.
        served = served_in(due_on, due_on, due_on + timedelta(instalment.days))
        yield facts.build_owed(
            kind, own_key, operator, due_on, count, explanation, members, served=served
        )
