"""What an amendment will change, worked out by the rules that will bill it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from quotepart.billing.activities import Finding, Problem
from quotepart.billing.amounts import Owed
from quotepart.contracts.hta.charges.amended import change_charges
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.charges.costs import works_charge
from quotepart.contracts.hta.charges.fixed import fixed_charges
from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.particulars import particulars
from quotepart.core.money import ZERO
from quotepart.core.text import money


@dataclass(frozen=True)
class Outlook:
    # Each a label, its value before and its value after.
    terms: list[tuple[str, str, str]]
    sums: list[Owed]
    # Why some sums are not known yet.
    unknown: list[Problem]


def outlook_of(amendment: Amendment) -> Outlook:
    """Against the amendments that come before it: later ones do not rewrite it."""
    signed = (each for each in amendment.contract.signed_amendments() if each.pk != amendment.pk)
    earlier = [each for each in signed if each.rank < amendment.rank]
    before = ContractFacts(amendment.contract, earlier)
    after = ContractFacts(amendment.contract, [*earlier, amendment])
    old, new = (_terms(facts, amendment) for facts in (before, after))
    findings = list(_findings(after, amendment))
    problems = {str(each.message): each for each in findings if isinstance(each, Problem)}
    return Outlook(
        [(label, old[label], value) for label, value in new.items() if value or old[label]],
        [each for each in findings if isinstance(each, Owed)],
        list(problems.values()),
    )


def _terms(facts: ContractFacts, amendment: Amendment) -> dict[str, str]:
    monthly = _monthly_charge(facts, amendment)
    return {
        **particulars(facts.on(amendment.day)),
        _("Fixed monthly charge, before tax"): _("Not known yet")
        if monthly is None
        else money(monthly, "EUR"),
    }


def _monthly_charge(facts: ContractFacts, amendment: Amendment) -> Decimal | None:
    month = facts.month(amendment.day.replace(day=1))
    charges = list(fixed_charges(facts, month)) if month else []
    amounts = [each.amount for each in charges if isinstance(each, Owed)]
    return sum(amounts, ZERO) if month and len(amounts) == len(charges) else None


def _findings(facts: ContractFacts, amendment: Amendment) -> Iterator[Finding]:
    for change in facts.timeline.changes:
        if change.reference == amendment.reference:
            yield from change_charges(facts, change)
    yield from works_charge(facts, amendment)
