"""This module previews what an amendment will change, with the rules that will bill it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta.charges.amended import compute_change_charges
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.charges.costs import compute_works_charge
from quotepart.contracts.hta.charges.fixed import compute_fixed_charges
from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.particulars import describe_terms
from quotepart.core.money import ZERO
from quotepart.core.text import money


@dataclass(frozen=True)
class AmendmentPreview:
    """This holds the terms that an amendment leaves, and the sums that it makes due."""

    # Each term has a label, its value before and its value after.
    terms: list[tuple[str, str, str]]
    sums: list[Owed]
    # These problems say why some sums are not known yet.
    unknown: list[Problem]


def preview_amendment(amendment: Amendment) -> AmendmentPreview:
    """Return what an amendment changes, compared with the signed amendments before it.

    Later amendments are left out, so that they do not alter the preview.
    """
    signed = (each for each in amendment.contract.signed_amendments() if each.pk != amendment.pk)
    earlier = [each for each in signed if each.rank < amendment.rank]
    before = ContractFacts(amendment.contract, earlier)
    after = ContractFacts(amendment.contract, [*earlier, amendment])
    old, new = (_describe_terms_and_charge(facts, amendment) for facts in (before, after))
    findings = list(_compute_one_off_charges(after, amendment))
    problems = {str(each.message): each for each in findings if isinstance(each, Problem)}
    return AmendmentPreview(
        [(label, old[label], value) for label, value in new.items() if value or old[label]],
        [each for each in findings if isinstance(each, Owed)],
        list(problems.values()),
    )


def _describe_terms_and_charge(facts: ContractFacts, amendment: Amendment) -> dict[str, str]:
    monthly = _compute_monthly_charge(facts, amendment)
    return {
        **describe_terms(facts.on(amendment.day)),
        _("Fixed monthly charge, before tax"): _("Not known yet")
        if monthly is None
        else money(monthly, facts.contract.currency),
    }


def _compute_monthly_charge(facts: ContractFacts, amendment: Amendment) -> Decimal | None:
    """Return the fixed charges of the amendment's month, or None if any is not known yet."""
    month = facts.month(amendment.day.replace(day=1))
    charges = list(compute_fixed_charges(facts, month)) if month else []
    amounts = [each.amount for each in charges if isinstance(each, Owed)]
    return sum(amounts, ZERO) if month and len(amounts) == len(charges) else None


def _compute_one_off_charges(facts: ContractFacts, amendment: Amendment) -> Iterator[Finding]:
    for change in facts.timeline.changes:
        if change.reference == amendment.reference:
            yield from compute_change_charges(facts, change)
    yield from compute_works_charge(facts, amendment)
