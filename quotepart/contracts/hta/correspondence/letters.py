"""This module renders the PDFs of a contract that bill nothing."""

from datetime import date
from typing import Any

from django.utils import translation

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.contracts.hta.advice import Advice
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.hta.particulars import describe_site, describe_terms
from quotepart.contracts.hta.quality.continuity import YEAR, Continuity
from quotepart.contracts.hta.terms import ContractTerms


@translation.override("fr")
def render_conditions(contract: Contract, day: date) -> bytes:
    """Render the contract's particular conditions as they stand on that day."""
    terms = ContractTerms(contract)
    return render_contract_letter(
        "conditions",
        contract,
        day,
        terms=describe_terms(terms.on(day)) | describe_site(terms, day),
        amendments=[each for each in terms.amendments if each.day <= day],
        commitment=contract.commitments.filter(starts_on__lte=day).first(),
        supplements=[
            each
            for each in contract.supplements.all()
            if each.starts_on <= day < (each.ends_on or date.max)
        ],
    )


@translation.override("fr")
def render_continuity_report(contract: Contract, last: date, months: int = YEAR) -> bytes:
    """Render the continuity report for the year, or the half year, up to `last`."""
    report = Continuity(contract).report(last, months)
    return render_contract_letter(
        "continuity", contract, last, report=report, is_yearly=months == YEAR
    )


def render_advice(contract: Contract, result: Advice) -> bytes:
    return render_contract_letter("advice", contract, result.priced_on, advice=result)


def render_contract_letter(name: str, contract: Contract, day: date, **context: Any) -> bytes:
    """Render a letter to whoever holds the contract on that day."""
    customer = ContractTerms(contract).customer(day)
    return render_letter(
        f"documents/hta/{name}.html", customer, {"contract": contract, "day": day, **context}
    )
