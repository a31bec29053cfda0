"""This module renders the PDFs of a contract that bill nothing."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Sum
from django.utils import translation

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Charge, Document, Notice, Scope
from quotepart.contracts.hta.advice import Advice
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.hta.particulars import describe_site, describe_terms
from quotepart.contracts.hta.quality.continuity import Continuity
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core.money import ZERO, total_of
from quotepart.core.periods import add_months, next_month
from quotepart.payments.models import Balance


@translation.override("fr")
def render_conditions(contract: Contract, day: date) -> bytes:
    """Render the contract's particular conditions as they stand on that day."""
    terms = ContractTerms(contract)
    return render_contract_letter(
        "conditions",
        contract,
        day,
        terms=describe_terms(terms.on(day)) | describe_site(contract),
        amendments=[each for each in terms.amendments if each.day <= day],
        commitment=contract.commitments.filter(starts_on__lte=day).first(),
        supplements=[
            each
            for each in contract.supplements.all()
            if each.starts_on <= day < (each.ends_on or date.max)
        ],
    )


@translation.override("fr")
def render_continuity_report(contract: Contract, last: date) -> bytes:
    """Render the continuity report for the twelve months up to `last`."""
    return render_contract_letter(
        "continuity", contract, last, report=Continuity(contract).report(last)
    )


def render_advice(contract: Contract, result: Advice) -> bytes:
    return render_contract_letter("advice", contract, result.priced_on, advice=result)


@translation.override("fr")
def render_final_account(contract: Contract, ends_on: date) -> bytes:
    """Render the account of the last customer's charges, as a draft until all are invoiced."""
    last_day = ends_on - timedelta(1)
    scope = {"scope__activity": HTA.name, "scope__key": contract.pk}
    charges = Charge.objects.filter(party=ContractTerms(contract).customer(last_day), **scope)
    invoiced, pending = (
        dict(
            charges.filter(line__isnull=is_pending)
            .values_list("kind")
            .annotate(Sum("amount"))
            .order_by()
        )
        for is_pending in (False, True)
    )
    return render_contract_letter(
        "final_account",
        contract,
        last_day,
        rows=[
            (kind.label, invoiced.get(kind.code, ZERO), pending.get(kind.code, ZERO))
            for kind in HTA.kinds
            if kind.code in invoiced | pending
        ],
        invoiced=sum(invoiced.values(), ZERO),
        pending=sum(pending.values(), ZERO),
        last_documents=Document.objects.filter(
            pk__in=charges.values("line__document"), issued_on__gte=add_months(ends_on, -1)
        ),
        outstanding=total_of(
            Balance.objects.filter(document__in=charges.values("line__document")).values_list(
                "outstanding", flat=True
            )
        ),
        payable_on=add_months(ends_on, 1),
        is_draft=not is_settled(contract, ends_on),
    )


def is_settled(contract: Contract, ends_on: date) -> bool:
    """Tell whether billing has passed the last month, with nothing held back or to invoice."""
    scope = Scope.objects.filter(activity=HTA.name, key=contract.pk)
    return (
        scope.exists()
        and not scope.behind(next_month(ends_on - timedelta(1))).exists()
        and not Charge.objects.pending().filter(scope__in=scope).exists()
        and not Notice.objects.filter(scope__in=scope, level="problem").exists()
    )


def render_contract_letter(name: str, contract: Contract, day: date, **context: Any) -> bytes:
    """Render a letter to whoever holds the contract on that day."""
    customer = ContractTerms(contract).customer(day)
    return render_letter(
        f"documents/hta/{name}.html", customer, {"contract": contract, "day": day, **context}
    )
