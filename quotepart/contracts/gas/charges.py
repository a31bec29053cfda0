"""This module turns gas contracts and readings into charges. A scope is one contract."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    ZERO,
    Activity,
    BillingWarning,
    Charge,
    ChargeKind,
    Exact,
    Finding,
    Layout,
    Owed,
    Period,
    Problem,
    Text,
    due_from,
    first_from,
    french,
    from_day,
    from_start_or_end,
    in_french,
    next_month,
    numbers,
    register_activity,
    round_to_unit,
)
from quotepart.contracts.gas import explanations
from quotepart.contracts.gas.models import NO_TARIFF, Contract, Reading, Tariff
from quotepart.contracts.gas.rules import balancing, distribution

_INVOICE = Layout("gas", "Équilibrage et distribution de gaz naturel", is_per_scope=True)
BALANCING = ChargeKind("gas.balancing", _("Load balancing"), _INVOICE)
DISTRIBUTION = ChargeKind("gas.distribution", _("Gas distribution"), _INVOICE)
REDUCTION = ChargeKind("gas.reduction", _("Reduction on distribution"), _INVOICE)
_ALL_KINDS = (BALANCING, DISTRIBUTION, REDUCTION)

_NO_READING = _("{contract} has no reading for {month:%m/%Y}. Enter it.")


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of the contract whose id is `key`."""
    contract = Contract.objects.filter(pk=key).first()
    if contract is None:
        return
    uses, tariffs = contract.load_uses(), list(Tariff.objects.filter(tariff=contract.tariff))
    for first_day in period.months_in_arrears(contract.starts_on, contract.ends_on):
        month = _BilledMonth(contract, first_day, uses)
        tariff = next((each for each in tariffs if each.valid_from <= first_day), None)
        if tariff is None:
            yield month.build_problem(NO_TARIFF, _ALL_KINDS, code=contract.tariff, month=first_day)
        elif first_day not in uses:
            yield month.build_problem(_NO_READING, _ALL_KINDS, month=first_day)
        elif uses[first_day].volume_m3:
            yield from month.compute_balancing(tariff)
            yield from month.compute_distribution(tariff)
            if tariff.is_historical:
                message = _("The gas tariff {tariff} is historical. Enter today's prices.")
                text = format_lazy(message, tariff=tariff)
                yield BillingWarning(text, tariff.get_absolute_url(), next_month(first_day))


@dataclass(frozen=True)
class _BilledMonth:
    """This class computes the charges of one contract for one month."""

    contract: Contract
    first_day: date
    uses: Mapping[date, balancing.Use]

    @property
    def volume_m3(self) -> Decimal:
        return self.uses[self.first_day].volume_m3

    def compute_balancing(self, tariff: Tariff) -> Iterator[Finding]:
        """Yield the load-balancing charge, or the problem that prevents it.

        The provisional rate applies only if all the missing readings predate the contract.
        """
        contract, months = self.contract, balancing.list_rate_months(self.first_day)
        missing = [month for month in months if month not in self.uses]
        if missing and missing[-1] >= contract.starts_on.replace(day=1):
            yield self.build_problem(_NO_READING, [BALANCING], month=missing[-1])
            return
        if missing:
            if (rate := contract.provisional_rate_cents) is None:
                message = _(
                    "{contract} has fewer than 12 months of readings. "
                    "Enter the earlier ones, or a provisional rate."
                )
                yield self.build_problem(message, [BALANCING])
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
                yield self.build_problem(message, [BALANCING], month=error.month)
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

    def compute_distribution(self, tariff: Tariff) -> Iterator[Finding]:
        """Yield the distribution charge, then the contract's reduction on it if there is one."""
        if not tariff.block_cents:
            message = _("The gas tariff {tariff} has no block prices. Enter them.")
            yield self.build_problem(message, [DISTRIBUTION, REDUCTION], tariff=tariff)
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
            yield self.build_problem("{cause}", [REDUCTION], cause=cause)
        elif bundled := self.contract.td_reduction_percent:
            percent = distribution.converted_percent(
                bundled, tariff.td_max_percent or ZERO, tariff.d_max_percent or ZERO
            )
            formula = explanations.explain_reduction(charge.amount, bundled, percent, tariff)
            yield self._build_owed(REDUCTION, tariff, -charge.amount * percent / 100, formula)

    def build_problem(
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


def _find_sources(key: str, charge: Charge) -> Iterator[object]:
    """Yield the contract, the tariff and the readings that a charge was computed from."""
    month = date.fromisoformat(charge.key[:10])
    months = balancing.list_rate_months(month) if charge.kind == BALANCING.code else [month]
    for contract in Contract.objects.filter(pk=key):
        yield from (contract, Tariff.valid_on(contract.tariff, month))
        yield from contract.readings.filter(month__in=months)


def _list_contract_ids(**conditions: Any) -> Iterable[int]:
    return Contract.objects.filter(**conditions).values_list("pk", flat=True)


def _list_contract_references(party_id: int) -> Iterable[str]:
    return Contract.objects.filter(party=party_id).values_list("reference", flat=True)


GAS = register_activity(
    Activity(
        name="gas",
        label=_("Gas"),
        kinds=_ALL_KINDS,
        scope_keys=_list_contract_ids,
        watches={
            Tariff: lambda tariffs: _list_contract_ids(
                tariff__in={each.tariff for each in tariffs}
            ),
            Contract: lambda contracts: [each.pk for each in contracts],
            Reading: lambda readings: {each.contract_id for each in readings},
        },
        compute=compute,
        sources=_find_sources,
        contracts_of=_list_contract_references,
        reaches={
            Reading: from_day(lambda reading: reading.month),
            Tariff: from_day(lambda tariff: first_from(tariff.valid_from)),
        },
        influences={Contract: due_from(lambda old, new: next_month(from_start_or_end(old, new)))},
        bills_in_arrears=True,
    )
)
