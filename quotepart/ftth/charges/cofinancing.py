"""This module computes co-financing, contributions and droits de suite.

There is one charge for each step of an engagement, price and due date.
"""

from collections.abc import Iterator
from functools import cache, partial

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, ChargeKind, Finding
from quotepart.billing.amounts import Owed
from quotepart.ftth import explanations, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.zone import MISSING_DATA_ERRORS, ZoneFacts
from quotepart.ftth.rules import cofinancing as rules
from quotepart.ftth.rules.engagements import Step
from quotepart.ftth.rules.offer import NoIndexError


def compute_cofinancing_charges(facts: ZoneFacts) -> Iterator[Finding]:
    for step in facts.steps:
        yield from StepCharges(facts, step)


class StepCharges:
    """Iterating over this yields all that one step of an engagement owes."""

    def __init__(self, facts: ZoneFacts, step: Step) -> None:
        self.dwellings = facts.find_dwellings(step.operator)
        self.facts = facts
        self.step = step
        self.deadline = facts.zone.ab_initio_deadline
        # This is cached because thousands of batches share a few prices.
        self._explain_ab_initio = cache(partial(explanations.explain_ab_initio, step))

    def __iter__(self) -> Iterator[Finding]:
        return self.compute(self.dwellings.lots)

    def compute(self, lots: list[rules.Lot]) -> Iterator[Finding]:
        """Yield what the step owes for these lots alone."""
        facts, step = self.facts, self.step
        for batch in rules.group_into_batches(step, lots, facts.offer):
            if batch.due_on not in facts.period:
                continue
            try:
                base = rules.base_of(step, batch, facts.offer)
            except MISSING_DATA_ERRORS as error:
                yield facts.build_problem(
                    error, f"step/{step.id}/{batch.item}/{batch.installed_on:%Y-%m}", batch.due_on
                )
                continue
            kind = kinds.COVERED if batch.item == rules.COVERED else kinds.CONNECTABLE
            if rules.is_ab_initio(step, batch.installed_on, self.deadline):
                yield self._build_owed(
                    kind, batch, self._explain_ab_initio(base, batch.installed_on)
                )
            else:
                yield from self._compute_a_posteriori(kind, batch, base)
                if facts.offer.terms.contribution_percent:
                    yield from self._compute_contribution(batch, base)

    def _compute_a_posteriori(
        self, kind: ChargeKind, batch: rules.Batch, base: rules.Base
    ) -> Iterator[Finding]:
        """Yield a batch's charge with the ex post coefficient, and warn of outdated indices."""
        step = self.step
        try:
            coefficient = rules.ex_post_coefficient(
                step, batch.installed_on, self.deadline, self.facts.offer
            )
        except NoIndexError as error:
            yield self.facts.build_problem(error, self._build_key(batch), batch.due_on)
            return
        yield self._build_owed(
            kind,
            batch,
            explanations.explain_a_posteriori(step, base, batch.installed_on, coefficient),
        )
        for _before, index in (coefficient.wages, coefficient.consumer_prices):
            if index.is_old_on(step.received_on):
                message = format_lazy(
                    _("{step} uses the index “{series}” of {year}, which is over a year old."),
                    step=step.reference,
                    series=models.IndexValue.Series(index.series).label,
                    year=index.year,
                )
                yield BillingWarning(
                    message, reverse("admin:ftth_indexvalue_changelist"), batch.due_on
                )

    def _compute_contribution(self, batch: rules.Batch, base: rules.Base) -> Iterator[Owed]:
        """Yield a batch's contribution, then the droits de suite that share it out."""
        facts, step = self.facts, self.step
        rate = facts.offer.terms.contribution_rate
        explained = explanations.explain_contribution(step, base, batch.installed_on, rate)
        yield self._build_owed(kinds.CONTRIBUTION, batch, explained)
        # An earlier step may be ab initio for only a part of the batch.
        cuts = [earlier.received_on for earlier in rules.earlier_steps(step, facts.steps)]
        for part in rules.group_into_batches(step, batch.lots, facts.offer, cuts):
            quotas = rules.quotas(step, facts.steps, part.installed_on, self.deadline, facts.offer)
            shares = rules.share_contribution(explained.unit_price, quotas)
            for quota, share in zip(quotas, shares, strict=True):
                explanation = explanations.explain_droit_de_suite(
                    step,
                    facts.zone.reference,
                    part,
                    explained.unit_price,
                    quota,
                    quotas,
                    share,
                    facts.currency,
                )
                yield self._build_owed(kinds.DROIT_DE_SUITE, part, explanation, quota.operator)

    def _build_key(self, batch: rules.Batch) -> str:
        return f"step/{self.step.id}/{batch.item}/{batch.installed_on}"

    def _build_owed(
        self,
        kind: ChargeKind,
        batch: rules.Batch,
        explanation: explanations.Explanation,
        operator: str = "",
    ) -> Owed:
        if any(lot.is_change for lot in batch.lots):
            explanation = explanations.mention_changed_dwellings(explanation)
        return self.facts.build_owed(
            kind,
            self._build_key(batch),
            operator or self.step.operator,
            batch.due_on,
            batch.dwellings,
            explanation,
            partial(self.dwellings.list_members, batch.lots, is_for_payer=not operator),
            subject=f"{self.facts.zone.reference} · {self.step.reference}",
        )
