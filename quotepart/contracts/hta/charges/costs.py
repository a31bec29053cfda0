"""This module computes what is invoiced separately: works (2.2.1) and suspensions (10.5.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from quotepart.billing.activities import ChargeKind
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.rules.life import connection_limit_kw, sixths_of_works
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core import french
from quotepart.core.currency import amount_of
from quotepart.core.money import round_to_unit
from quotepart.core.text import in_french


def compute_cost_charges(terms: ContractTerms) -> Iterator[Owed]:
    for amendment in terms.amendments:
        yield from compute_works_charge(terms, amendment)
    for suspension in terms.contract.suspensions.all():
        for name, label, day, amount in (
            ("start", "Frais de suspension", suspension.starts_on, suspension.costs),
            ("end", "Frais de reprise", suspension.ends_on, suspension.resumption_costs),
        ):
            if day and amount:
                text = french.fill(
                    "{label} du {day}, à la charge du client (art. 10.5.2).",
                    label=label,
                    day=french.day(day),
                )
                key = f"suspension/{suspension.pk}/{name}"
                yield _build_charge(terms, kinds.SUSPENSION, key, day, amount.amount, text, label)


def compute_works_charge(terms: ContractTerms, amendment: Amendment) -> Iterator[Owed]:
    """Yield the customer's share of the works that an increase of power calls for, if any."""
    contract, cost, asked = terms.contract, amount_of(amendment.works_cost), amendment.requested_on
    if not (cost and asked and contract.commissioned_on and amendment.day < terms.stop):
        return
    passes_limit = amendment.powers[-1] > connection_limit_kw(contract.distance_km)
    sixths = sixths_of_works(contract.commissioned_on, asked, passes_limit=passes_limit)
    if passes_limit:
        reason = french.fill("sans abattement, la puissance limite étant dépassée (art. 2.2.1.3)")
    else:
        reason = french.fill(
            "pour une mise en service le {commissioned} et une demande le {asked} (art. 2.2.1.1)",
            commissioned=french.short_day(contract.commissioned_on),
            asked=french.short_day(asked),
        )
    if amount := round_to_unit(Fraction(cost) * sixths / 6, contract.currency):
        whole, share = (french.money(each, contract.currency) for each in (cost, amount))
        text = f"{whole} × {sixths}/6 = {share}, {reason}."
        label = f"{in_french(kinds.WORKS.label)}, avenant {amendment}"
        yield _build_charge(
            terms, kinds.WORKS, f"works/{amendment.pk}", amendment.day, amount, text, label
        )


def _build_charge(
    terms: ContractTerms,
    kind: ChargeKind,
    key: str,
    day: date,
    amount: Decimal,
    text: str,
    label: str,
) -> Owed:
    return Owed(
        key=key,
        party_id=terms.customer_id(day),
        kind=kind.code,
        currency=terms.contract.currency,
        due_on=day,
        amount=amount,
        subject=terms.contract.reference,
        label=label,
        explanation=text,
    )
