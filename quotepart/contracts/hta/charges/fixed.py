"""This module computes the fixed charges that a month owes on its 1st.

Under observation, the charges that depend on the powers are due a month later.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta import explanations, models
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.problems import report_incomplete_curve, report_missing_price
from quotepart.contracts.hta.models.contracts import AmendableTerms
from quotepart.contracts.hta.rules import supplements
from quotepart.contracts.hta.terms import Type
from quotepart.core.currency import amount_of


def compute_fixed_charges(facts: ContractFacts, month: Month) -> Iterator[Finding]:
    """Yield a month's management, metering, power, supplements, grouping and CTA."""
    grid, meters, day = month.grid, month.meters, month.first
    management, metering = explanations.management(grid), explanations.metering(grid, meters)
    cta_base: list[Owed | Problem] = [
        facts.owed(
            kinds.MANAGEMENT, month, "management", day, grid.twelfth(grid.management), management
        ),
        facts.owed(
            kinds.METERING, month, "metering", day, grid.twelfth(meters * grid.metering), metering
        ),
        _charge_power(facts, month),
    ]
    for supplement in facts.supplements:
        if supplement.starts_on < month.stop and day < (supplement.ends_on or date.max):
            charge = _charge_supplement(facts, month, supplement)
            if supplement.type == supplement.Type.BACKUP:
                cta_base.append(charge)
            else:
                yield charge
    yield from cta_base
    grouping = facts.source(Type.GROUPING, day)
    if grouping.overhead_km or grouping.underground_km:
        yield _charge_grouping(facts, month, grouping)
    parts = [charge.amount for charge in cta_base if isinstance(charge, Owed)]
    if (percent := grid.cta_percent(day)) and len(parts) == len(cta_base):
        yield facts.owed(
            kinds.CTA,
            month,
            "cta",
            month.power_due_on,
            grid.round(sum(parts) * percent / 100),
            explanations.cta(grid, percent, parts),
        )


def _charge_power(facts: ContractFacts, month: Month) -> Owed | Problem:
    if month.awaits:
        return report_incomplete_curve(
            facts, month.awaits, month.keys("power", "cta"), month.power_due_on
        )
    amount = month.grid.twelfth(month.grid.power_charge(month.powers))
    formula = explanations.power(month.grid, month.powers)
    label = "Puissance réputée souscrite" if month.is_observed else ""
    return facts.owed(kinds.POWER, month, "power", month.power_due_on, amount, formula, label)


def _charge_grouping(
    facts: ContractFacts, month: Month, grouping: AmendableTerms
) -> Owed | Problem:
    held, due_on, lengths = month.keys("grouping"), month.power_due_on, []
    if month.awaits:
        return report_incomplete_curve(facts, month.awaits, held, due_on)
    for km, name in (
        (grouping.overhead_km, "grouping_overhead"),
        (grouping.underground_km, "grouping_underground"),
    ):
        if km:
            if (price := getattr(month.grid, name)) is None:
                return report_missing_price(month, name, held, due_on)
            lengths.append((km, price))
    weighted_kw = month.grid.weighted_kw(month.powers)
    yearly = Fraction(sum(km * price for km, price in lengths)) * weighted_kw
    formula = explanations.grouping(month.grid, lengths, weighted_kw)
    return facts.owed(
        kinds.GROUPING, month, "grouping", due_on, month.grid.twelfth(yearly), formula
    )


def _charge_supplement(
    facts: ContractFacts, month: Month, supplement: models.Supplement
) -> Owed | Problem:
    """Return a month's charge for a yearly option or a backup supply, revised by its indices."""
    key, is_backup = f"supplement/{supplement.pk}/", supplement.type == supplement.Type.BACKUP
    held = month.keys(key, "cta") if is_backup else month.keys(key)
    due_on = month.power_due_on if supplement.other_substation else month.first
    try:
        revised = supplements.revision(
            supplement.type, supplement.starts_on.year, month.first.year, facts.indices
        )
    except supplements.NoIndexError as error:
        message = format_lazy(
            _("The index “{series}” of October {year} is missing. Enter it."),
            series=models.IndexValue.Series(error.series).label,
            year=error.year,
        )
        link = reverse(
            "admin:hta_indexvalue_add", query={"series": error.series, "year": error.year}
        )
        return Problem(message, link, held, due_on)
    if not is_backup:
        price = amount_of(supplement.yearly_price)
        formula = explanations.option(month.grid, supplement.type, price, revised)
        amount, label = (
            month.grid.twelfth(Fraction(price) * revised.factor),
            supplement.Type(supplement.type).label,
        )
        return facts.owed(kinds.SERVICE, month, key, month.first, amount, formula, label)

    cell, feeder = amount_of(supplement.cell_value), amount_of(supplement.feeder_value)
    yearly = Fraction(supplements.upkeep(cell, feeder)) * revised.factor
    other: tuple[Decimal, Fraction] | None = None
    if supplement.other_substation:
        if month.grid.backup_price is None:
            return report_missing_price(month, "backup_price", held, due_on)
        if month.awaits:
            return report_incomplete_curve(facts, month.awaits, held, due_on)
        other = (month.grid.backup_price, month.grid.weighted_kw(month.powers))
        yearly += Fraction(other[0]) * other[1]
    formula = explanations.backup(month.grid, cell, feeder, revised, other)
    return facts.owed(kinds.BACKUP, month, key, due_on, month.grid.twelfth(yearly), formula)
