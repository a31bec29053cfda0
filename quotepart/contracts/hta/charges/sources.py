"""This module finds the facts and the grid behind a charge."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge
from quotepart.contracts.hta import models
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.core.display import Link
from quotepart.core.models import Fact

_MODEL_BY_KEY_PART: dict[str, type[Fact]] = {
    "claim": models.Claim,
    "outage": models.Outage,
    "supplement": models.Supplement,
    "suspension": models.Suspension,
    "works": models.Amendment,
}


def find_charge_sources(key: str, charge: Charge) -> Iterator[object]:
    """Yield the facts, grid and curve link that a charge comes from, by reading its key."""
    contract, parts = models.Contract.objects.filter(pk=key).first(), charge.key.split("/")
    if contract is None:
        return
    yield contract
    for name in _MODEL_BY_KEY_PART.keys() & parts:
        yield from _MODEL_BY_KEY_PART[name]._default_manager.filter(pk=parts[parts.index(name) + 1])
    if parts[0] in _MODEL_BY_KEY_PART:
        return
    facts, first = ContractFacts(contract), date.fromisoformat(parts[0])
    yield from (each for each in facts.amendments if each.day <= charge.due_on)
    yield from (each for each in facts.changes if each.changed_on <= first)
    if month := facts.month(first):
        yield from models.Tariff.objects.filter(
            code=month.grid.code, valid_from=month.grid.valid_from
        )
    if "reactive" in parts:
        yield facts.readings.get(first)
    if "curve" in parts:
        yield Link(_("Load curves"), facts.curve_link(first))
