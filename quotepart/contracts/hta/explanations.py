"""This module words each amount's arithmetic, article and terms, in French.

Each public function is named after the charge that it explains.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby, pairwise

from quotepart.billing.amounts import Terms
from quotepart.contracts.hta.rules.changes import Remainder, TopUp, UsageRemainder, UsageTopUp
from quotepart.contracts.hta.rules.supplements import Revision
from quotepart.contracts.hta.rules.tariff import Grid, Powers
from quotepart.contracts.hta.rules.timeline import Change, Span
from quotepart.contracts.hta.rules.usage import ClassUse
from quotepart.core import french
from quotepart.core.french import fill, money, number, quantity
from quotepart.core.money import Exact, round_half_up

# A formula holds the arithmetic, its article, and the terms that went into it.
Formula = tuple[str, str, Terms]


def management(grid: Grid) -> Formula:
    return (
        f"{_format_sum(grid, grid.management)} par an / 12",
        _cite_article("8.1.1"),
        [("Prix annuel", _format_sum(grid, grid.management))],
    )


def metering(grid: Grid, meters: int) -> Formula:
    text = f"{french.count(meters, 'compteur')} × {_format_sum(grid, grid.metering)} par an / 12"
    return (
        text,
        _cite_article("7.2.1"),
        [("Prix annuel", _format_sum(grid, grid.metering)), ("Compteurs", str(meters))],
    )


def power(grid: Grid, powers: Powers) -> Formula:
    rises = zip(grid.power_prices, pairwise((0, *powers)), strict=True)
    parts = (
        f"{_format_sum(grid, price)} × {quantity(high - low, 'kW')}"
        for price, (low, high) in rises
        if high > low
    )
    terms = [_powers_term(powers), ("Prime annuelle", _format_sum(grid, grid.power_charge(powers)))]
    return f"({' + '.join(parts)}) / 12", _cite_article("7.1.4"), terms


def grouping(
    grid: Grid, lengths: Sequence[tuple[Decimal, Decimal]], weighted_kw: Fraction
) -> Formula:
    parts = " + ".join(
        f"{quantity(km, 'km')} × {_format_sum(grid, price)}" for km, price in lengths
    )
    weighted = _format_rounded(weighted_kw, "kW")
    return (
        f"({parts}) × {weighted} pondérés / 12",
        _cite_article("7.1.5"),
        [("Liaisons", parts), ("Puissance pondérée", weighted)],
    )


def backup(
    grid: Grid,
    cell: Decimal,
    feeder: Decimal,
    revised: Revision,
    other: tuple[Decimal, Fraction] | None,
) -> Formula:
    upkeep = fill(
        "(7 % × {cell} + 3 % × {feeder})",
        cell=_format_sum(grid, cell),
        feeder=_format_sum(grid, feeder),
    )
    source = ""
    if other:
        source = f" + {_format_sum(grid, other[0])} × {_format_rounded(other[1], 'kW')} pondérés"
    text = f"({upkeep}{_format_revision(revised)}{source}) / 12"
    return (
        text,
        _cite_article("7.3"),
        [("Ouvrages", upkeep), ("Révision", _format_rounded(revised.factor, "", 6).strip())],
    )


def option(grid: Grid, kind: str, price: Decimal, revised: Revision) -> Formula:
    articles = {
        "metering": "7.2.2",
        "device": "7.3.2",
        "report": "7.4.1",
        "continuity": "7.4.2",
        "quality": "7.4.3",
    }
    terms = [
        ("Prix annuel", _format_sum(grid, price)),
        ("Révision", _format_rounded(revised.factor, "", 6).strip()),
    ]
    return (
        f"{_format_sum(grid, price)} par an{_format_revision(revised)} / 12",
        _cite_article(articles[kind]),
        terms,
    )


def cta(grid: Grid, percent: Decimal, parts: Sequence[Decimal]) -> Formula:
    rate = quantity(percent, "%")
    text = f"{rate} × ({' + '.join(_format_sum(grid, part) for part in parts)})"
    source = "CTA, sur la gestion, le comptage, la puissance et le secours"
    return text, source, [("Taux", rate), ("Assiette", _format_sum(grid, sum(parts)))]


def energy(grid: Grid, use: ClassUse) -> Formula:
    kwh = _format_rounded(use.kwh, "kWh")
    price = _format_hundredths(grid, grid.energy_cents[use.index])
    return f"{kwh} × {price}", _cite_article("8.1.2.2"), [("Énergie", kwh), ("Prix", price)]


def flat_energy(
    grid: Grid,
    power_kw: int,
    since: date,
    kwh: Fraction,
    hours: Fraction,
    now: Decimal,
    before: Decimal,
) -> Formula:
    text = fill(
        "Depuis le {since} : {b} × ({d}/8760) × ({e}/({d} × {p}))^{c} × {p} donne {now} ; "
        "{now} − {before} à la fin du mois précédent",
        since=french.short_day(since),
        b=_format_sum(grid, grid.usage_price or 0),
        d=_format_rounded(hours, "h"),
        e=_format_rounded(kwh, "kWh"),
        p=quantity(power_kw, "kW"),
        c=number(grid.usage_exponent or 0),
        now=_format_sum(grid, now),
        before=_format_sum(grid, before),
    )
    terms = [
        ("Énergie cumulée", _format_rounded(kwh, "kWh")),
        _powers_term((power_kw,)),
        ("Montant cumulé", _format_sum(grid, now)),
    ]
    return text, _cite_article("8.1.2.1"), terms


def overrun(grid: Grid, use: ClassUse, caps: Sequence[tuple[date, int]] = ()) -> Formula:
    squares = number(Decimal(use.squares).scaleb(-6))
    text = fill(
        "{points} au-dessus de {power}{caps} : {price} × √{squares}",
        caps="".join(
            fill(
                ", limités à {kw} dès le {day} (art. 8.2.2)",
                kw=quantity(kw, "kW"),
                day=french.short_day(day),
            )
            for day, kw in caps
        ),
        points=french.count(use.overruns, "point"),
        power=quantity(use.power_kw, "kW"),
        price=_format_sum(grid, grid.overrun_prices[use.index]),
        squares=squares,
    )
    return (
        text,
        _cite_article("7.1.6"),
        [("Somme des carrés des dépassements (kW²)", squares), _powers_term((use.power_kw,))],
    )


def reactive(
    grid: Grid, price: Decimal, active: Decimal, reactive_kvarh: Decimal, limited: Fraction
) -> Formula:
    tangent, kwh = f"{number(reactive_kvarh)}/{number(active)}", _format_rounded(limited, "kWh")
    text = f"({tangent} − 0,4) × {kwh} × {_format_hundredths(grid, price)}"
    return (
        text,
        _cite_article("7.1.8"),
        [("Tangente φ", tangent), ("Énergie des heures limitées", kwh)],
    )


def with_loss_factor(formula: Formula, factor: Decimal) -> Formula:
    """Add the loss factor to the formula of an amount that is computed from the curve."""
    text, article, terms = formula
    if factor != 1:
        article = fill(
            "{article} ; courbe × {factor} pour les pertes, {source}",
            article=article,
            factor=number(factor),
            source=_cite_article("3.2.1.1"),
        )
    return text, article, [*terms, ("Coefficient de pertes", number(factor))]


def outage_rebate(grid: Grid, powers: Powers, duration: timedelta, blocks: int) -> Formula:
    hours, minutes = divmod(duration // timedelta(minutes=1), 60)
    lasted = f"{quantity(hours, 'h')}{french.NBSP}{minutes:02}"
    if grid.outage_percent:
        yearly = _format_sum(grid, grid.power_charge(powers))
        each = f"{quantity(grid.outage_percent, '%')} × {yearly}"
    else:
        weighted = _format_rounded(grid.weighted_kw(powers), "kW")
        each = f"{_format_sum(grid, grid.outage_per_kw or 0)} × {weighted} pondérés"
    text = fill(
        "Coupure de {lasted} : {blocks} de {block} × {each}",
        lasted=lasted,
        blocks=french.count(blocks, "tranche"),
        block=quantity(grid.outage_hours or 0, "h"),
        each=each,
    )
    return text, _cite_article("9.1.1"), [("Durée", lasted), _powers_term(powers)]


def planned_overrun(grid: Grid, kwh: Fraction, price: Decimal) -> Formula:
    energy, each = _format_rounded(kwh, "kWh"), _format_hundredths(grid, price)
    text = f"{energy} entre la puissance souscrite et le maximum convenu × {each}"
    return text, _cite_article("7.1.7"), [("Énergie", energy), ("Prix", each)]


def overrun_rebate(grid: Grid, change: Change, billed: Decimal, left: Decimal) -> Formula:
    text = fill(
        "Avenant {reference} : ({billed} de dépassements − {left} aux nouvelles puissances) / 2",
        reference=change.reference,
        billed=_format_sum(grid, billed),
        left=_format_sum(grid, left),
    )
    return (
        text,
        _cite_change_article(change),
        [("Dépassements", _format_sum(grid, billed)), _powers_term(change.after)],
    )


def power_change(
    grid: Grid, change: Change, top_ups: Sequence[TopUp], remainder: Remainder | None
) -> Formula:
    parts = []
    owing = (each for each in top_ups if each.amount)
    for (level, held, earlier), run in groupby(owing, lambda it: (it.level, it.held, it.earlier)):
        months = [each.month for each in run]
        monthly = f"({_format_sum(grid, level)} − {_format_sum(grid, held)}) / 12"
        if earlier:
            monthly = f"({monthly} − {_format_sum(grid, grid.round(earlier))} déjà rappelés)"
        parts.append(f"{monthly} × {len(months)} mois à partir du {french.short_day(months[0])}")
    if remainder and remainder.amount:
        drop = f"({_format_sum(grid, remainder.before)} − {_format_sum(grid, remainder.after)})"
        parts.append(f"{drop} × (12 − {remainder.months_held}) / 12")
    return _explain_change(change, parts)


def usage_change(
    grid: Grid, change: Change, top_ups: Sequence[UsageTopUp], remainder: UsageRemainder | None
) -> Formula:
    parts = [
        f"{_format_sum(grid, grid.round(each.repriced))} à {quantity(each.level_kw, 'kW')} "
        f"− {_format_sum(grid, grid.round(each.billed + each.earlier))} "
        f"déjà comptés {_format_span(each.span)}"
        for each in top_ups
        if each.amount
    ]
    if remainder:
        share = number(round_half_up(remainder.share, 6))
        parts.append(
            f"{_format_sum(grid, grid.round(remainder.billed))} {_format_span(remainder.span)} "
            f"× 8760/{_format_rounded(remainder.hours, 'h')} "
            f"× ({share}^{number(remainder.exponent)} − {share})"
        )
    return _explain_change(change, parts)


def _explain_change(change: Change, parts: Sequence[str]) -> Formula:
    before, after = _powers_term(change.before)[1], _powers_term(change.after)[1]
    text = fill(
        "Avenant {reference}, de {before} à {after} : {parts}",
        reference=change.reference,
        before=before,
        after=after,
        parts=" + ".join(parts),
    )
    return text, _cite_change_article(change), [("Avant", before), ("Après", after)]


def _cite_change_article(change: Change) -> str:
    """Return the article of 4.4 that applies, by the tariff's structure and the direction."""
    way = 3 if change.is_increase and change.is_decrease else 1 if change.is_increase else 2
    return _cite_article(f"4.4.{1 if len(change.after) == 1 else 2}.{way}")


def _format_sum(grid: Grid, amount: Decimal | int) -> str:
    return money(amount, grid.currency)


def _format_hundredths(grid: Grid, price: Decimal) -> str:
    """Write a price that is held in hundredths. Only the euro has a usual sign for those."""
    if grid.currency == "EUR":
        return quantity(price, "c€")
    return _format_sum(grid, price.scaleb(-2))


def _format_span(span: Span) -> str:
    return f"du {french.short_day(span.first)} au {french.short_day(span.stop - timedelta(1))}"


def _format_revision(revised: Revision) -> str:
    parts = [
        f"{number(weight)} × {number(now)}/{number(base)}" for weight, now, base in revised.parts
    ]
    fixed = [number(revised.fixed)] if revised.fixed else []
    return f" × ({' + '.join(fixed + parts)})" if parts else ""


def _powers_term(powers: Powers) -> tuple[str, str]:
    return "Puissance souscrite", f"{'/'.join(map(str, powers))}{french.NBSP}kW"


def _format_rounded(value: Exact, unit: str, places: int = 3) -> str:
    return quantity(round_half_up(value, places), unit)


def _cite_article(article: str) -> str:
    return f"art.{french.NBSP}{article}"
