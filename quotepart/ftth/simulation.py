"""This module computes what an engagement would cost and who would get what, storing nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import CHARGE_KINDS, BillingWarning, ChargeKind, Period, Problem
from quotepart.billing.amounts import Owed
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.currency import Money
from quotepart.core.money import ZERO
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.cofinancing import compute_cofinancing_charges
from quotepart.ftth.charges.zone import ZoneFacts, load_offer
from quotepart.ftth.models import Engagement, Line, Zone
from quotepart.ftth.renting import select_cofinanced
from quotepart.ftth.rules.lines import cofinanced_item

# The keys are a party, a kind of charge and a currency.
Sums = dict[tuple[int, str, str], Decimal]


@dataclass(frozen=True)
class Effect:
    """An effect is the change in one party's total for one kind of charge."""

    party: Party
    kind: ChargeKind
    amount: Money


@dataclass(frozen=True)
class Simulation:
    currency: str
    # `costs` is what the operator pays. `others` is every other change, droits de suite included.
    costs: list[Effect]
    others: list[Effect]
    line_price: Money | None
    problems: list[Problem]
    warnings: list[BillingWarning]

    @property
    def totals(self) -> list[Money]:
        """There is one for each currency, since an edit may move a step to another offer's zone."""
        amounts = [effect.amount for effect in self.costs]
        return [
            Money.total((each for each in amounts if each.currency.code == code), code)
            for code in sorted({self.currency, *(each.currency.code for each in amounts)})
        ]


def simulate(engagement: Engagement, today: date) -> Simulation:
    """Return what approving the engagement would change, on all that is installed so far.

    The billing rules run with and without it, alongside the engagements in force.
    """
    approved = engagement.last_approved() if engagement.pk else None
    changes: Sums = defaultdict(Decimal)
    notices: dict[str, Problem | BillingWarning] = {}
    for zone in {engagement.zone, (approved or engagement).zone}:
        before, old_notices = _compute_totals(zone, [])
        after, new_notices = _compute_totals(zone, [engagement])
        for key in before.keys() | after.keys():
            changes[key] += after.get(key, ZERO) - before.get(key, ZERO)
        notices |= {
            text: notice
            for text, notice in new_notices.items()
            if isinstance(notice, Problem) or text not in old_notices
        }
    parties = Party.objects.in_bulk({party_id for party_id, _kind, _currency in changes})
    effects = [
        Effect(parties[party_id], CHARGE_KINDS[kind], Money.rounded(amount, currency))
        for (party_id, kind, currency), amount in changes.items()
        if amount
    ]
    effects.sort(key=lambda effect: (kinds.ALL.index(effect.kind), effect.party.name))
    costs = [
        e for e in effects if e.party == engagement.party and e.kind is not kinds.DROIT_DE_SUITE
    ]
    offer = load_offer(engagement.zone.offer)
    price = offer.find(
        cofinanced_item(engagement.rate_percent, offer), max(today, engagement.received_on)
    )
    return Simulation(
        currency=offer.terms.currency,
        costs=costs,
        others=[effect for effect in effects if effect not in costs],
        line_price=Money(price.amount, price.currency)
        if price and not engagement.terminated_on
        else None,
        problems=[notice for notice in notices.values() if isinstance(notice, Problem)],
        warnings=[notice for notice in notices.values() if isinstance(notice, BillingWarning)]
        + [*_warn_of_termination(engagement), *_warn_of_remaining_lines(engagement)],
    )


def _warn_of_termination(engagement: Engagement) -> Iterator[BillingWarning]:
    """Yield a warning if the termination of another step would end this one too."""
    steps = Engagement.build_steps(Engagement.load_in_force(engagement.zone_id, [engagement]))
    ends_on = next(step.ends_on for step in steps if step.id == (engagement.pk or 0))
    if ends_on < (engagement.terminated_on or date.max):
        message = _(
            "The engagement of {party} in this zone is terminated on {day}, "
            "which ends this step too."
        )
        text = format_lazy(message, party=engagement.party, day=french.short_day(ends_on))
        yield BillingWarning(text, engagement.zone.get_absolute_url())


def _warn_of_remaining_lines(engagement: Engagement) -> Iterator[BillingWarning]:
    """Yield a warning if co-financed lines would outlast the engagement's termination."""
    if not engagement.terminated_on:
        return
    own = Line.objects.filter(party=engagement.party, site__pm__zone=engagement.zone)
    running = own.exclude(starts_on=None).exclude(ends_on__lte=engagement.terminated_on)
    if count := select_cofinanced(running, engagement.terminated_on).count():
        message = _(
            "Co-financed lines that outlast this termination: {count}. Once it is approved, this "
            "page offers to turn them into rented lines."
        )
        yield BillingWarning(format_lazy(message, count=count), engagement.party.get_absolute_url())


def _compute_totals(
    zone: Zone, instead: Sequence[Engagement]
) -> tuple[Sums, dict[str, Problem | BillingWarning]]:
    """Return a zone's co-financing totals by party and kind, and its notices by message."""
    sums: Sums = defaultdict(Decimal)
    notices = {}
    for finding in compute_cofinancing_charges(
        ZoneFacts(zone, Period(date.min, date.max), instead)
    ):
        if isinstance(finding, Owed):
            sums[finding.party_id, finding.kind, finding.currency] += finding.amount
        else:
            notices[str(finding.message)] = finding
    return sums, notices
