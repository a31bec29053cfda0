"""This module computes what one gas contract owes for one month."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    ZERO,
    BillingWarning,
    ChargeKind,
    Exact,
    Finding,
    Owed,
    Problem,
    Text,
    french,
    in_french,
    next_month,
    numbers,
    round_to_unit,
    served_in,
    total_of,
)
from quotepart.contracts.gas import explanations
from quotepart.contracts.gas.charges.kinds import (
    ALL_KINDS,
    BALANCING,
    DISTRIBUTION,
    FIXED,
    MINIMUM,
    REDUCTION,
)
from quotepart.contracts.gas.models import NO_TARIFF, Contract, Tariff
from quotepart.contracts.gas.rules import balancing, distribution

_NO_READING = _("{contract} has no reading for {month:%m/%Y}. Enter it.")


@dataclass(frozen=True)
class BilledMonth:
    """This class computes the charges of one contract for one month."""

    # This is the contract as it stood on the month's first day.
    contract: Contract
    first_day: date
    uses: Mapping[date, balancing.Use]

    @property
    def volume_m3(self) -> Decimal:
        return self.uses[self.first_day].volume_m3

    def compute(self, tariff: Tariff | None) -> Iterator[Finding]:
        """Yield the month's charges on that tariff, or the problems that prevent them."""
        if tariff is None:
            code = self.contract.tariff
            yield self._build_problem(NO_TARIFF, ALL_KINDS, code=code, month=self.first_day)
        elif self.first_day not in self.uses:
            yield self._build_problem(_NO_READING, ALL_KINDS, month=self.first_day)
        elif findings := list(self._compute_charges(tariff)):
            yield from findings
            if tariff.is_historical:
                message = _("The gas tariff {tariff} is historical. Enter today's prices.")
                text = format_lazy(message, tariff=tariff)
                yield BillingWarning(text, tariff.get_absolute_url(), next_month(self.first_day))

    def _compute_charges(self, tariff: Tariff) -> Iterator[Finding]:
        """Yield each charge. A month without volume owes only the minimum and the fixed charge."""
        distributed: list[Finding] = []
        if self.volume_m3:
            yield from self._compute_balancing(tariff)
            distributed += self._compute_distribution(tariff)
        yield from distributed
        yield from self._compute_minimum(tariff, distributed)
        if tariff.fixed_monthly:
            price = tariff.fixed_monthly.amount
            formula = explanations.explain_fixed_charge(price, tariff.currency)
            yield self._build_owed(FIXED, tariff, price, formula)

    def _compute_balancing(self, tariff: Tariff) -> Iterator[Finding]:
        """Yield the load-balancing charge, or the problem that prevents it.

        The provisional rate applies only if all the missing readings predate the contract.
        """
        contract, months = self.contract, balancing.list_rate_months(self.first_day)
        missing = [month for month in months if month not in self.uses]
        if missing and missing[-1] >= contract.starts_on.replace(day=1):
            yield self._build_problem(_NO_READING, [BALANCING], month=missing[-1])
            return
        if missing:
            if (rate := contract.provisional_rate_cents) is None:
                message = _(
                    "{contract} has fewer than 12 months of readings. "
                    "Enter the earlier ones, or a provisional rate."
                )
                yield self._build_problem(message, [BALANCING])
                return
            formula = explanations.explain_provisional_rate(self.volume_m3, rate)
        else:
            try:
                profile = balancing.compute_profile(
                    [self.uses[month] for month in months],
                    contract.tariff,
                    daily_readings=contract.daily_readings,
                )
            except balancing.NoPeakDayError as error:
                message = _("On tariff 4, {contract} needs its highest day of {month:%m/%Y}.")
                yield self._build_problem(message, [BALANCING], month=error.month)
                return
            rate = profile.rate_cents(tariff.peak_cents, tariff.winter_cents)
            formula = explanations.explain_balancing(self.volume_m3, rate, profile, tariff)
        price = rate / 100
        yield self._build_owed(
            BALANCING,
            tariff,
            self.volume_m3 * price,
            formula,
            quantity=self.volume_m3,
            unit="m³",
            unit_price=price,
        )

    def _compute_distribution(self, tariff: Tariff) -> Iterator[Finding]:
        """Yield the distribution charge, then the contract's reduction on it if there is one."""
        if not tariff.block_cents:
            message = _("The gas tariff {tariff} has no block prices. Enter them.")
            yield self._build_problem(message, [DISTRIBUTION, REDUCTION, MINIMUM], tariff=tariff)
            return
        blocks = distribution.split_into_blocks(
            self.volume_m3, numbers(tariff.block_limits_m3), numbers(tariff.block_cents)
        )
        cents = sum((block.volume_m3 * block.cents for block in blocks), ZERO)
        formula = explanations.explain_distribution(self.volume_m3, blocks)
        charge = self._build_owed(DISTRIBUTION, tariff, cents / 100, formula)
        yield charge
        if (cause := tariff.find_reduction_error(self.contract)) is not None:
            # Forms refuse this, but deleting a tariff can bring an earlier one back.
            yield self._build_problem("{cause}", [REDUCTION, MINIMUM], cause=cause)
        elif bundled := self.contract.td_reduction_percent:
            percent = distribution.converted_percent(
                bundled, tariff.td_max_percent or ZERO, tariff.d_max_percent or ZERO
            )
            formula = explanations.explain_reduction(charge.amount, bundled, percent, tariff)
            yield self._build_owed(REDUCTION, tariff, -charge.amount * percent / 100, formula)

    def _compute_minimum(self, tariff: Tariff, distributed: Sequence[Finding]) -> Iterator[Owed]:
        """Yield the top-up to the minimum, unless a problem leaves distribution unknown."""
        if not tariff.minimum_monthly or any(isinstance(each, Problem) for each in distributed):
            return
        minimum = tariff.minimum_monthly.amount
        reduced = total_of(each.amount for each in distributed if isinstance(each, Owed))
        if top_up := distribution.compute_top_up(minimum, reduced):
            formula = explanations.explain_minimum(minimum, reduced, tariff.currency)
            yield self._build_owed(MINIMUM, tariff, top_up, formula)

    def _build_problem(
        self, message: Text, held_kinds: Sequence[ChargeKind], **values: Any
    ) -> Problem:
        """Return a problem that keeps this month's issued charges of these kinds as they are."""
        return Problem(
            format_lazy(message, contract=self.contract, **values),
            values.get("tariff", self.contract).get_absolute_url(),
            tuple(f"{self.first_day}/{kind.code}" for kind in held_kinds),
            next_month(self.first_day),
        )

    def _build_owed(
        self,
        kind: ChargeKind,
        tariff: Tariff,
        exact: Exact,
        formula: explanations.Formula,
        **more: Any,
    ) -> Owed:
        amount, (arithmetic, terms) = round_to_unit(exact, tariff.currency), formula
        return Owed(
            key=f"{self.first_day}/{kind.code}",
            party_id=self.contract.party_id,
            kind=kind.code,
            currency=tariff.currency,
            due_on=next_month(self.first_day),
            served=served_in(self.first_day, self.contract.starts_on, self.contract.ends_on),
            amount=amount,
            subject=self.contract.reference,
            label=f"{in_french(kind.label)}, {french.month(self.first_day)}",
            explanation=french.fill(
                "{arithmetic} = {amount} (tarif {code} du {day}).",
                arithmetic=arithmetic,
                amount=french.money(-amount if kind is REDUCTION else amount, tariff.currency),
                code=tariff.tariff,
                day=french.short_day(tariff.valid_from),
            ),
            terms=terms,
            **more,
        )
