"""This module writes out the arithmetic of a payment, in French."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from quotepart.core import french
from quotepart.core.french import number
from quotepart.extensions.rules.network import Extension
from quotepart.extensions.rules.payments import RIGHT_MONTHS, Payment


@dataclass(frozen=True)
class Explanation:
    text: str
    terms: list[tuple[str, str]]
    # These are the parts of the text, for `documents/extensions/parts/formula.html`.
    details: dict[str, Any]


def explain(payment: Payment, held_since: date | None = None) -> Explanation:
    """Explain a payment. Give `held_since` if its beneficiary took the connection over."""
    extension = payment.extension
    factors = _format_factors(payment)
    investment = french.money(extension.investment, extension.currency)
    result = french.money(payment.uncapped, extension.currency)
    article = french.fill("§ 3.2" if _is_uniform(payment) else "§ 3.1")
    cap = _describe_cap(payment)
    text = french.fill(
        "{investment} × {factors} = {result} (convention, {article} ; {completion}). {cap}",
        investment=investment,
        factors=" × ".join(f"{_bracket(above)}/{_bracket(below)}" for above, below in factors),
        result=result,
        article=article,
        completion=_describe_completion(extension),
        cap=cap,
    )
    details = {
        "investment": investment,
        "factors": factors,
        "result": result,
        "article": article,
        "cap": cap,
        "extension": extension.reference,
        "completed_on": french.day(extension.completed_on),
    }
    if extension.reinforces:
        details["stretch"] = _describe_stretch(extension)
    if held_since:
        details["transfer"] = _describe_transfer(payment, held_since)
        text = f"{text.strip()} {details['transfer']}"
    return Explanation(text.strip(), _list_terms(payment), details)


def name_works(extension: Extension) -> str:
    return f"{'renforcement' if extension.reinforces else 'extension'} {extension.reference}"


def _describe_completion(extension: Extension) -> str:
    works, day = name_works(extension), french.day(extension.completed_on)
    if extension.reinforces:
        return f"{works} {_describe_stretch(extension)}, achevé le {day}"
    return f"{works} achevée le {day}"


def _describe_stretch(works: Extension) -> str:
    return french.fill(
        "de l'extension {reinforced}, de {start} à {end}",
        reinforced=works.reinforces,
        start=french.quantity(works.reinforces_from_m, "m"),
        end=french.quantity(works.reinforces_from_m + works.length_m, "m"),
    )


def _describe_transfer(payment: Payment, day: date) -> str:
    return french.fill(
        "Le raccordement {connection} a changé de titulaire le {day} : le droit de suite suit le "
        "bien, et revient au nouveau titulaire.",
        connection=payment.beneficiary.connection.reference,
        day=french.day(day),
    )


def _is_uniform(payment: Payment) -> bool:
    """Tell whether §3.2's shorter formula applies.

    It does if both customers are domestic, and the earlier users have that power on average.
    """
    return (
        payment.newcomer.connection.is_domestic
        and payment.beneficiary.connection.is_domestic
        and payment.earlier_power_kva == payment.earlier_users * payment.newcomer.power_kva
    )


def _format_factors(payment: Payment) -> list[tuple[str, str]]:
    """Return the numerator and denominator of the length, power and time factors."""
    if _is_uniform(payment):
        powers = ("1", f"{payment.earlier_users} × {payment.earlier_users + 1}")
    else:
        wn, wx = number(payment.newcomer.power_kva), number(payment.beneficiary.power_kva)
        s = number(payment.earlier_power_kva)
        powers = (f"{wn} × {wx}", f"{s} × ({s} + {wn})")
    return [
        (number(payment.common_length_m), number(payment.extension.length_m)),
        powers,
        (f"{RIGHT_MONTHS} − {payment.elapsed_months}", str(RIGHT_MONTHS)),
    ]


def _bracket(expression: str) -> str:
    return f"({expression})" if " " in expression else expression


def _list_terms(payment: Payment) -> list[tuple[str, str]]:
    extension, cap = payment.extension, payment.cap
    terms = [
        ("Coût partagé (I)", french.money(extension.investment, extension.currency)),
        ("Longueur commune (Lc)", french.quantity(payment.common_length_m, "m")),
        ("Longueur totale (L)", french.quantity(extension.length_m, "m")),
        ("Puissance du nouvel usager (Wn)", french.quantity(payment.newcomer.power_kva, "kVA")),
        ("Puissance du bénéficiaire (Wx)", french.quantity(payment.beneficiary.power_kva, "kVA")),
        ("Puissance des usagers antérieurs (S)", french.quantity(payment.earlier_power_kva, "kVA")),
        ("Nombre d’usagers (N)", str(payment.earlier_users + 1)),
        ("Mois écoulés (t)", str(payment.elapsed_months)),
    ]
    if cap:
        terms.append(("Plafond", french.money(cap.limit, extension.currency)))
        terms.append(("Total avant plafond", french.money(cap.uncapped_total, extension.currency)))
    return terms


def _describe_cap(payment: Payment) -> str:
    cap, currency = payment.cap, payment.extension.currency
    if cap is None:
        return ""
    source = french.fill(
        "un raccordement sans les ouvrages antérieurs aurait coûté {cost}",
        cost=french.money(cap.standalone_cost, currency),
    )
    if cap.funded_cost:
        source += french.fill(
            ", et le nouvel usager finance déjà des travaux pour {funded}",
            funded=french.money(cap.funded_cost, currency),
        )
    return french.fill(
        "Plafond (§ 4) : {source}. Le total de {total} est donc ramené à {limit}, et ce versement "
        "en proportion, au plus fort reste, à {amount}.",
        source=source,
        total=french.money(cap.uncapped_total, currency),
        limit=french.money(cap.limit, currency),
        amount=french.money(payment.amount, currency),
    )
