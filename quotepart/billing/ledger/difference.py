"""This module computes what is pending: what is owed, less what is already on documents."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from quotepart.billing.amounts import Identity, Owed, Terms
from quotepart.core import french
from quotepart.core.money import ZERO

_MAX_FACTS_QUOTED = 5


@dataclass(frozen=True, slots=True)
class Difference:
    identity: Identity
    # This is None when nothing is owed any more.
    owed: Owed | None
    # This is None when the amount was never on a document.
    documented: Decimal | None
    # For a reversal, this is what is owed instead, if anything is.
    successor: Owed | None = None

    @property
    def amount(self) -> Decimal:
        return (self.owed.amount if self.owed else ZERO) - (self.documented or ZERO)

    @property
    def takes_back(self) -> bool:
        return bool(self.documented and self.amount * self.documented < 0)


def find_differences(
    owed: Iterable[Owed], documented: Mapping[Identity, Decimal]
) -> Iterator[Difference]:
    by_identity: dict[Identity, Owed] = {}
    for item in owed:
        if by_identity.setdefault(item.identity, item) is not item:
            raise ValueError(f"Two amounts share the identity {item.identity}")
    successors: dict[tuple[object, ...], Owed] = {}
    for identity, item in by_identity.items():
        if item.amount != documented.get(identity, ZERO):
            successors[item.key, item.kind] = item
            if identity not in documented:
                successors[identity[1:]] = item
            yield Difference(identity, item, documented.get(identity))
    for identity, amount in documented.items():
        if amount and identity not in by_identity:
            successor = successors.get((identity.key, identity.kind)) or successors.get(
                identity[1:]
            )
            yield Difference(identity, None, amount, successor)


def describe_cause(difference: Difference, old_terms: Terms, changed_facts: Sequence[str]) -> str:
    """Say in French which facts changed, and what that did to this amount."""
    sentences = []
    if changed_facts:
        quoted = [*changed_facts[:_MAX_FACTS_QUOTED]]
        if len(changed_facts) > _MAX_FACTS_QUOTED:
            quoted.append("etc")
        facts = french.fill(" ; ").join(quoted)
        sentences.append(french.fill("Nouveau calcul après : {facts}", facts=facts))
    if difference.owed:
        old = {term[0]: term[1] for term in old_terms}
        sentences += [
            french.fill("{label} : {new} au lieu de {old}", label=label, new=new, old=old[label])
            for label, new in difference.owed.terms
            if old.get(label, new) != new
        ]
    else:
        sentences.append(_explain_reversal(difference.identity, difference.successor))
    return ". ".join(sentences or ["Nouveau calcul"]) + "."


def _explain_reversal(old: Identity, successor: Owed | None) -> str:
    if successor is None:
        return french.fill("Ce montant n'est plus dû à cette date")
    if successor.key != old.key:
        return french.fill("Ce montant est annulé, et ce qui reste dû figure sur une autre ligne")
    if successor.party_id != old.party_id:
        return french.fill("Ce montant concerne un autre tiers")
    if successor.currency != old.currency:
        return french.fill("Ce montant est repris en {currency}", currency=successor.currency)
    return french.fill("Ce montant est repris à la date du {day}", day=french.day(successor.due_on))
