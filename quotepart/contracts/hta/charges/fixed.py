"""What a month owes on its 1st, whatever its curve."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.ledger.difference import Owed
from quotepart.contracts.hta import explanations, models
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.rules import supplements
from quotepart.contracts.hta.rules.tariff import cents, twelfth
from quotepart.core.money import ZERO


def fixed_charges(facts: ContractFacts, month: Month) -> Iterator[Finding]:
    grid, meters, day = month.grid, facts.contract.meters, month.first
    base: list[Owed | Problem] = [
        facts.owed(kind, month, name, day, twelfth(yearly), formula)
        for kind, name, yearly, formula in (
            (kinds.MANAGEMENT, "management", grid.management, explanations.management(grid)),
            (
                kinds.METERING,
                "metering",
                meters * grid.metering,
                explanations.metering(grid, meters),
            ),
            (
                kinds.POWER,
                "power",
                grid.power_charge(month.powers),
                explanations.power(grid, month.powers),
            ),
        )
    ]
    for supplement in facts.supplements:
        if supplement.starts_on < month.stop and day < (supplement.ends_on or date.max):
            charge = _supplement(facts, month, supplement)
            if supplement.type == supplement.Type.BACKUP:
                base.append(charge)
            else:
                yield charge
    yield from base
    if facts.contract.overhead_km or facts.contract.underground_km:
        yield _grouping(facts, month)
    parts = [charge.amount for charge in base if isinstance(charge, Owed)]
    if (percent := grid.cta_percent(day)) and len(parts) == len(base):
        yield facts.owed(
            kinds.CTA,
            month,
            "cta",
            day,
            cents(sum(parts) * percent / 100),
            explanations.cta(percent, parts),
        )


def _grouping(facts: ContractFacts, month: Month) -> Owed | Problem:
    contract, lengths = facts.contract, []
    for km, name in (
        (contract.overhead_km, "grouping_overhead"),
        (contract.underground_km, "grouping_underground"),
    ):
        if km:
            if (price := getattr(month.grid, name)) is None:
                return _lacking_price(month, name, ("grouping",))
            lengths.append((km, price))
    weighted_kw = month.grid.weighted_kw(month.powers)
    yearly = Fraction(sum(km * price for km, price in lengths)) * weighted_kw
    formula = explanations.grouping(lengths, weighted_kw)
    return facts.owed(kinds.GROUPING, month, "grouping", month.first, twelfth(yearly), formula)


def _supplement(
    facts: ContractFacts, month: Month, supplement: models.Supplement
) -> Owed | Problem:
    key, is_backup = f"supplement/{supplement.pk}/", supplement.type == supplement.Type.BACKUP
    held = (key, "cta") if is_backup else (key,)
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
        return Problem(message, link, _keys(month, held), month.first)
    if not is_backup:
        price = supplement.yearly_price or ZERO
        formula = explanations.option(supplement.type, price, revised)
        amount, label = (
            twelfth(Fraction(price) * revised.factor),
            supplement.Type(supplement.type).label,
        )
        return facts.owed(kinds.SERVICE, month, key, month.first, amount, formula, label)

    cell, feeder = supplement.cell_value or ZERO, supplement.feeder_value or ZERO
    yearly = Fraction(supplements.upkeep(cell, feeder)) * revised.factor
    other: tuple[Decimal, Fraction] | None = None
    if supplement.other_substation:
        if month.grid.backup_price is None:
            return _lacking_price(month, "backup_price", held)
        other = (month.grid.backup_price, month.grid.weighted_kw(month.powers))
        yearly += Fraction(other[0]) * other[1]
    formula = explanations.backup(cell, feeder, revised, other)
    return facts.owed(kinds.BACKUP, month, key, month.first, twelfth(yearly), formula)


def _lacking_price(month: Month, name: str, held: tuple[str, ...]) -> Problem:
    message = format_lazy(
        _("The tariff {code} of {day:%d/%m/%Y} needs its field “{field}”."),
        code=month.grid.code,
        day=month.grid.valid_from,
        field=getattr(models.Tariff, name).field.verbose_name,
    )
    link = reverse("admin:hta_tariff_changelist", query={"code": month.grid.code})
    return Problem(message, link, _keys(month, held), month.first)


def _keys(month: Month, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{month.first}/{name}" for name in names)
