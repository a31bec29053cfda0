"""This module writes out the arithmetic of each FTTH unit price, in French."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from quotepart.core import french
from quotepart.core.french import fill, money, number
from quotepart.core.money import ZERO, round_half_up
from quotepart.core.text import Text, in_french
from quotepart.ftth import catalogue
from quotepart.ftth.models.prices import REFERENCE_DAY
from quotepart.ftth.rules import cofinancing
from quotepart.ftth.rules.cofinancing import Base, Batch, Coefficient, Quota
from quotepart.ftth.rules.engagements import Step
from quotepart.ftth.rules.lines import Pricing
from quotepart.ftth.rules.monthly import Instalment
from quotepart.ftth.rules.offer import Ageing, Degressivity, Price, unit_price

_DWELLINGS = {
    cofinancing.COVERED: "logements couverts",
    cofinancing.CONNECTABLE: "logements raccordables",
    cofinancing.THIRD_PARTY: "logements raccordables (câblage tiers)",
}
_ARTICLES = {
    "line.cofinanced": "1.4",
    "line.rental": "2",
    "line.maintenance": "7.2",
    "line.gtr": "8",
    "activation": "5.2",
    "fee.continuity": "5.6",
    "fee.": "5.4",
    "service.pm": "3",
    "service.study.mobile": "9.1",
    "service.study": "5.7",
    "service.bram": "9",
}


@dataclass(frozen=True)
class Explanation:
    """An explanation holds a unit price, with the label and the text that documents show."""

    label: str
    unit_price: Decimal
    text: str
    terms: Sequence[tuple[str, str]] = ()
    details: dict[str, Any] = field(default_factory=dict)
    price: Price | None = None


def explain_ab_initio(step: Step, base: Base, installed_on: date) -> Explanation:
    result = base.times(1)
    return Explanation(
        f"Cofinancement ab initio, {_DWELLINGS[base.price.item]}",
        result,
        _describe_dwelling_price(step, base, installed_on, "", result, "1.2"),
        _list_base_terms(step, base),
        price=base.price,
    )


def explain_a_posteriori(
    step: Step, base: Base, installed_on: date, coefficient: Coefficient
) -> Explanation:
    result = base.times(coefficient.value)
    (wages_0, wages_1), (prices_0, prices_1) = coefficient.wages, coefficient.consumer_prices
    formula = fill(
        "C = {ageing} × min(1 + ({w1}/{w0} − 1) × {share} % ; {p1}/{p0}) ≈ {value}, "
        "pour {months} mois de {since} à {until} inclus.",
        ageing=_format_ageing(coefficient.ageing),
        share=number(coefficient.wage_share_percent),
        w0=number(wages_0.value),
        w1=number(wages_1.value),
        p0=number(prices_0.value),
        p1=number(prices_1.value),
        value=_format_approximately(coefficient.value),
        months=coefficient.ageing.months,
        since=french.month(coefficient.since),
        until=french.month(step.received_on),
    )
    return Explanation(
        f"Cofinancement a posteriori, {_DWELLINGS[base.price.item]}",
        result,
        f"{_describe_dwelling_price(step, base, installed_on, ' × C', result, '1.2.3')} {formula}",
        [
            *_list_base_terms(step, base),
            ("Coefficient ex post", _format_approximately(coefficient.value)),
        ],
        price=base.price,
    )


def explain_contribution(step: Step, base: Base, installed_on: date, rate: Decimal) -> Explanation:
    result = base.times(rate)
    factor = f" × {number(rate)}"
    return Explanation(
        f"Contribution aux droits de suite, {_DWELLINGS[base.price.item]}",
        result,
        _describe_dwelling_price(step, base, installed_on, factor, result, "1.3"),
        _list_base_terms(step, base),
        price=base.price,
    )


def explain_droit_de_suite(
    step: Step,
    zone: str,
    batch: Batch,
    paid: Decimal,
    own: Quota,
    quotas: Sequence[Quota],
    share: Decimal,
    currency: str,
) -> Explanation:
    total = sum((quota.weight for quota in quotas), ZERO)
    ratio = Fraction(own.weight) / Fraction(total) if total else Fraction(1)
    weight = " + ".join(f"{number(discount, 2)} × {percent}" for discount, percent in own.parts)
    details = {
        "step": f"{step.reference} du {french.short_day(step.received_on)}",
        "zone": zone,
        "year": str(batch.installed_on.year),
        "weight": f"{weight} = {number(own.weight)}" if total else "seul cofinanceur",
        "total_weight": number(total),
        "quota": french.quantity(round_half_up(100 * ratio, 4), "%"),
    }
    text = fill(
        "{paid} de contribution × {ratio} = {share} par logement installé en {month} "
        "(§ 1.7 ; engagement {step} ; poids : {weight}).",
        paid=money(paid, currency),
        ratio=f"{number(own.weight)}/{number(total)}" if total else "1",
        share=money(share, currency),
        month=french.month(batch.installed_on),
        step=details["step"],
        weight=details["weight"],
    )
    terms = [("Contribution par logement", money(paid, currency)), ("Quote-part", details["quota"])]
    return Explanation(f"Droit de suite, {_DWELLINGS[batch.item]}", -share, text, terms, details)


def mention_changed_dwellings(explanation: Explanation) -> Explanation:
    remark = fill("La quantité tient compte de logements ajoutés ou retirés après l'installation.")
    return replace(explanation, text=f"{explanation.text} {remark}")


@lru_cache(maxsize=4096)
def explain_monthly_fee(price: Price, instalment: Instalment) -> Explanation:
    result, days = instalment.price(price.amount), instalment.days_in_month
    part = (
        ""
        if instalment.days == days
        else f" × {instalment.days}/{days} jours = {money(result, price.currency)}"
    )
    text = fill(
        "{price} par mois{part}, pour {month} (§ {article} ; {grid}).",
        price=money(price.amount, price.currency),
        part=part,
        month=french.month(instalment.due_on),
        article=_find_article(price),
        grid=_describe_grid(price),
    )
    terms = [("Prix mensuel", money(price.amount, price.currency))]
    return Explanation(in_french(catalogue.ITEMS[price.item]), result, text, terms, price=price)


def explain_one_off(label: Text, pricing: Pricing, remark: str = "") -> Explanation:
    price, age = pricing.price, pricing.ageing
    factors = (f" × {_format_ageing(age)}" if age else "") + _format_moderation(pricing.moderation)
    is_takeover = age and price.item.startswith("activation")
    text = fill(
        "{price}{result} l'unité{months} (§ {article} ; {grid}).",
        price=money(price.amount, price.currency),
        result=f"{factors} = {money(pricing.amount, price.currency)}" if factors else "",
        months=f", après {age.months} mois" if age else "",
        article="5.3.1" if is_takeover else _find_article(price),
        grid=_describe_grid(price),
    )
    name = f"{in_french(label)} — {remark}" if remark else in_french(label)
    return Explanation(
        name,
        pricing.amount,
        text,
        [("Prix unitaire", money(pricing.amount, price.currency))],
        price=pricing.price,
    )


def explain_restitution(takeover: Explanation, outlet: str) -> Explanation:
    text = fill(
        "La prise {outlet} est reprise : la contribution du preneur vous revient (§ 5.3.2). {rest}",
        outlet=outlet,
        rest=takeover.text,
    )
    label = "Restitution de la contribution aux frais de mise en service"
    return Explanation(label, -takeover.unit_price, text, takeover.terms, price=takeover.price)


def explain_excess(invoiced: Decimal, cap: Price) -> Explanation:
    result = invoiced - cap.amount
    text = fill(
        "{invoiced} facturés − {cap} de forfait = {result} (§ 5.2 ; {name}, {grid}).",
        invoiced=money(invoiced, cap.currency),
        cap=money(cap.amount, cap.currency),
        result=money(result, cap.currency),
        name=in_french(catalogue.ITEMS[cap.item]),
        grid=_describe_grid(cap),
    )
    terms = [
        ("Montant sous-traité", money(invoiced, cap.currency)),
        ("Forfait", money(cap.amount, cap.currency)),
    ]
    return Explanation("Sous-traitance au-delà du forfait", result, text, terms, price=cap)


def explain_quote(
    description: str, amount: Decimal, currency: str, moderation: Degressivity | None
) -> Explanation:
    result = unit_price(amount, moderation)
    lowered = f"{_format_moderation(moderation)} = {money(result, currency)}" if moderation else ""
    text = fill("Sur devis : {amount}{lowered}.", amount=money(amount, currency), lowered=lowered)
    return Explanation(description, result, text, [("Prix unitaire", money(result, currency))])


def explain_share(
    whole: Explanation,
    total: Decimal,
    weight: Decimal,
    weights: Decimal | int,
    part: Decimal,
    currency: str,
) -> Explanation:
    share = f"{number(weight)}/{number(weights)}"
    text = fill(
        "Part de {share} de {total} = {part}, au plus fort reste (§ 10). {rest}",
        share=share,
        total=money(total, currency),
        part=money(part, currency),
        rest=whole.text,
    )
    return replace(
        whole,
        unit_price=part,
        text=text,
        terms=[("Total", money(total, currency)), ("Part", share)],
    )


def _describe_dwelling_price(
    step: Step, base: Base, installed_on: date, factor: str, result: Decimal, article: str
) -> str:
    return fill(
        "{price} × {added}/{tranche}{factor}{moderation} = {result} par logement installé "
        "en {month} (§ {article} ; engagement {step} du {received} ; {grid}).",
        price=money(base.price.amount, base.price.currency),
        added=base.added_percent,
        tranche=base.tranche_percent,
        factor=factor,
        moderation=_format_moderation(base.moderation),
        result=money(result, base.price.currency),
        month=french.month(installed_on),
        article=article,
        step=step.reference,
        received=french.short_day(step.received_on),
        grid=_describe_grid(base.price),
    )


def _list_base_terms(step: Step, base: Base) -> list[tuple[str, str]]:
    return [
        ("Prix par tranche", money(base.price.amount, base.price.currency)),
        ("Taux ajouté", french.quantity(step.added_percent, "%")),
    ]


def _format_ageing(age: Ageing) -> str:
    low, high = number(age.low, 2), number(age.high, 2)
    return f"({low} + ({high} − {low}) × {age.months % 12}/12)" if age.months % 12 else low


def _format_moderation(moderation: Degressivity | None) -> str:
    return (
        fill(" × {left}/{life} (dégressivité, § 1.8)", left=moderation[0], life=moderation[1])
        if moderation
        else ""
    )


def _find_article(price: Price) -> str:
    found = (article for start, article in _ARTICLES.items() if price.item.startswith(start))
    return next(found, catalogue.ARTICLES[price.item])


def _describe_grid(price: Price) -> str:
    if price.valid_from == REFERENCE_DAY:
        return "prix de référence"
    return f"grille du {french.short_day(price.valid_from)}"


def _format_approximately(value: Fraction) -> str:
    return number(round_half_up(value, 6))
