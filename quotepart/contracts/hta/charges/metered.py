"""This module computes what a month owes once it is over, from its curve and its outages."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, ChargeKind, Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta import explanations
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.problems import report_incomplete_curve, report_missing_price
from quotepart.contracts.hta.charges.summary import summarise_month
from quotepart.contracts.hta.explanations import Formula
from quotepart.contracts.hta.rules import calendar, supplements, usage
from quotepart.contracts.metering.rules.clock import (
    SLOTS_PER_HOUR,
    Integers,
    instant_of,
    local_day,
    slot_of,
    slots_within,
)
from quotepart.contracts.metering.rules.curve import GAP, Curve, Origin, kilowatt_hours
from quotepart.core.money import round_half_up
from quotepart.core.periods import next_month


class MeteredCharges:
    """Iterating over this yields the charges, problems and warnings of one past month."""

    def __init__(self, facts: ContractFacts, month: Month, history: Curve) -> None:
        """Take as `history` a curve that goes back to the start of the running amount."""
        self.facts = facts
        self.month = month
        self.history = history
        self.curve = history.part(month.slots)
        self.link = facts.curve_link(month.first)

    def __iter__(self) -> Iterator[Finding]:
        month, grid, curve = self.month, self.month.grid, self.curve
        if month.awaits:
            held = month.keys("outage/", "curve/overrun/", "curve/planned", "curve/flat")
            yield report_incomplete_curve(self.facts, month.awaits, held, month.following)
        else:
            yield from self._credit_outages()
        if problem := self._find_curve_problem(curve, "curve/"):
            yield problem
            return
        classes = self.facts.classes(grid.structure, month.first, month.slots)
        subscribed_w = usage.subscribed_watts(month.powers, classes)
        allowed_w = self.facts.allowed_watts(month.slots)
        capped_w = self.facts.capped_watts(month.slots)
        uses = usage.use_by_class(curve, classes, month.powers, allowed_w, capped_w)
        limits_w = usage.limit_watts(month.powers, classes, allowed_w, capped_w)
        summary = {} if month.awaits else summarise_month(month, curve, limits_w, uses)
        owed = partial(self._build_curve_charge, details=summary)
        for use in uses:
            name = calendar.CLASS_NAMES[grid.structure][use.index].lower()
            if grid.structure != calendar.FLAT:
                yield owed(
                    kinds.ENERGY,
                    f"energy/{use.index}",
                    amount=use.energy(grid),
                    formula=explanations.energy(grid, use),
                    label=f"Énergie soutirée, {name}",
                    quantity=round_half_up(use.kwh, 3),
                    unit="kWh",
                    unit_price=grid.energy_cents[use.index].scaleb(-2),
                )
            if use.overruns and not month.awaits:
                caps = self.facts.limitations_within(month.first, month.stop)
                formula = explanations.overrun(
                    grid, use, [(it.starts_on, it.max_kw) for it in caps]
                )
                label = f"Dépassements, {name}"
                yield owed(
                    kinds.OVERRUN,
                    f"overrun/{use.index}",
                    amount=use.overrun(grid),
                    formula=formula,
                    label=label,
                )
        if grid.structure == calendar.FLAT and not month.awaits:
            yield self._charge_flat_energy(summary)
        if (kwh := usage.planned_kwh(curve, subscribed_w, allowed_w)) and not month.awaits:
            yield self._charge_planned_overrun(kwh)
        yield from self._charge_reactive_energy(classes)
        yield from self._warn_of_uncertain_data()

    def _build_curve_charge(
        self, kind: ChargeKind, key: str, amount: Decimal, formula: Formula, **more: Any
    ) -> Owed:
        month = self.month
        formula = explanations.with_loss_factor(formula, month.loss_factor)
        return self.facts.owed(
            kind, month, f"curve/{key}", month.following, amount, formula, **more
        )

    def _find_curve_problem(self, curve: Curve, held: str) -> Problem | None:
        """Return a problem if the curve has a gap or is implausibly high.

        The problem holds back the month's charges whose keys start with `held`.
        """
        contract = self.facts.contract
        gaps = np.flatnonzero(curve.watts == GAP)
        if len(gaps):
            first = instant_of(curve.start + int(gaps[0]))
            parts = next(self.facts.curves(first.date(), next_month(first.date())))
            lacking = ", ".join(point for point, part in parts.items() if not part.is_complete)
            message = format_lazy(
                _(
                    "The curve of {contract} lacks {count} points, from {first:%d/%m/%Y %H:%M}. "
                    "Import them, or set them by hand."
                ),
                contract=f"{contract} ({lacking})" if len(parts) > 1 else contract,
                count=len(gaps),
                first=first,
            )
        elif curve.watts.max() > 1000 * self.facts.plausible_kw:
            message = format_lazy(
                _("In {month:%m/%Y}, the curve of {contract} is far too high. Check its unit."),
                month=self.month.first,
                contract=contract,
            )
        else:
            return None
        return Problem(message, self.link, self.month.keys(held), self.month.following)

    def _charge_flat_energy(self, summary: dict[str, object]) -> Finding:
        """Return the flat tariff's energy charge: the month's rise in the running amount.

        Both running amounts take this month's prices, so new prices never reprice the past.
        """
        month, start = self.month, slot_of(self.month.period_start)
        so_far = self.history.part(range(start, month.slots.stop))
        if problem := self._find_curve_problem(so_far, "curve/flat"):
            return problem

        def running(points: int) -> tuple[Fraction, Fraction, Decimal]:
            kwh, hours = kilowatt_hours(so_far.watts[:points]), Fraction(points, SLOTS_PER_HOUR)
            return (
                kwh,
                hours,
                month.grid.round(usage.running_amount(month.grid, kwh, hours, month.powers[0])),
            )

        kwh, hours, now = running(len(so_far.watts))
        before = running(month.slots.start - start)[2]
        formula = explanations.flat_energy(
            month.grid, month.powers[0], month.period_start, kwh, hours, now, before
        )
        return self._build_curve_charge(
            kinds.ENERGY, "flat", now - before, formula, details=summary
        )

    def _charge_planned_overrun(self, kwh: Fraction) -> Finding:
        month, price = self.month, self.month.grid.planned_overrun_cents
        if price is None:
            return report_missing_price(
                month, "planned_overrun_cents", month.keys("curve/planned"), month.following
            )
        return self._build_curve_charge(
            kinds.PLANNED_OVERRUN,
            "planned",
            month.grid.round(kwh * Fraction(price) / 100),
            explanations.planned_overrun(month.grid, kwh, price),
            quantity=round_half_up(kwh, 3),
            unit="kWh",
            unit_price=price.scaleb(-2),
        )

    def _charge_reactive_energy(self, classes: Integers) -> Iterator[Finding]:
        month, price = self.month, self.month.grid.reactive_cents
        if not price or month.first.month not in calendar.WINTER_MONTHS:
            return
        reading = self.facts.readings.get(month.first)
        if reading is None:
            contract = self.facts.contract
            message = _("{contract} has no reactive reading for {month:%m/%Y}, so none is billed.")
            query = {"contract": contract.pk, "month": f"{month.first:%m/%Y}"}
            link = reverse("admin:hta_reactivereading_add", query=query)
            yield BillingWarning(
                format_lazy(message, contract=contract, month=month.first), link, month.following
            )
            return
        limited = usage.limited_kwh(month.grid, self.curve, classes)
        kvarh = usage.excess_kvarh(reading.active_kwh, reading.reactive_kvarh, limited)
        yield self._build_curve_charge(
            kinds.REACTIVE,
            "reactive",
            month.grid.round(kvarh * Fraction(price) / 100),
            explanations.reactive(
                month.grid, price, reading.active_kwh, reading.reactive_kvarh, limited
            ),
            quantity=round_half_up(kvarh, 3),
            unit="kvarh",
            unit_price=price.scaleb(-2),
        )

    def _credit_outages(self) -> Iterator[Finding]:
        month = self.month
        for outage in self.facts.outages:
            began = local_day(outage.started_at)
            duration = outage.ended_at - outage.started_at
            blocks = supplements.outage_blocks(month.grid, duration)
            if (
                blocks
                and outage.cause == outage.Cause.NETWORK
                and month.first <= began < month.stop
            ):
                yield self.facts.owed(
                    kinds.OUTAGE_REBATE,
                    month,
                    f"outage/{outage.pk}",
                    month.following,
                    -supplements.outage_rebate(month.grid, month.powers, blocks),
                    explanations.outage_rebate(month.grid, month.powers, duration, blocks),
                    f"Abattement pour la coupure {outage.reference}",
                )
                watts = self.curve.part(slots_within(outage.started_at, outage.ended_at)).watts
                if (watts > 0).any():
                    message = _("The curve shows power drawn during the outage {outage}.")
                    link = outage.get_absolute_url()
                    yield BillingWarning(format_lazy(message, outage=outage), link, month.following)

    def _warn_of_uncertain_data(self) -> Iterator[BillingWarning]:
        """Warn of points that were filled in, and of a winter with no mobile peak day."""
        month = self.month
        if filled := int(
            np.isin(self.curve.origins, (Origin.INTERPOLATED, Origin.PREVIOUS_WEEK)).sum()
        ):
            message = _(
                "In {month:%m/%Y}, {count} points of the curve of {contract} were filled in."
            )
            text = format_lazy(
                message, month=month.first, count=filled, contract=self.facts.contract
            )
            yield BillingWarning(text, self.link, month.following)
        # RTE may well signal nothing in November or December.
        if month.grid.structure == calendar.FIVE_MOBILE and month.first.month <= 3:
            winter = date(month.first.year - 1, 11, 1)
            if not any(winter <= day < month.following for day, _hours in self.facts.peak_days):
                message = _("No mobile peak day is entered for the winter that began in {year}.")
                yield BillingWarning(
                    format_lazy(message, year=winter.year),
                    reverse("admin:hta_peakday_changelist"),
                    month.following,
                )
