"""This module turns extensions and connections into charges.

A scope is one extension, with the payments made for it. Its whole tree is read, but the tree would
make a poor scope: moving a branch would move its charges, and bill them all again.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import (
    Activity,
    ChargeKind,
    Finding,
    Funding,
    Layout,
    Period,
    Problem,
    register,
)
from quotepart.billing.amounts import Owed
from quotepart.billing.impact import due_from, from_day
from quotepart.billing.models import Charge
from quotepart.core import french
from quotepart.extensions.explanations import explain, name_works
from quotepart.extensions.holders import find_holding
from quotepart.extensions.models import Connection, ConnectionChange, DomesticPower, Extension
from quotepart.extensions.rules.payments import Payment, payments_by
from quotepart.extensions.trees import Trees, collect_extension_ids, load_linked_extensions
from quotepart.extensions.warnings import find_warnings

# The money only passes through the issuer, so it bears no VAT and uses a third-party account.
_THIRD_PARTY_ACCOUNT = "467"

CONTRIBUTION = ChargeKind(
    "extension.contribution",
    _("Contribution to an extension"),
    Layout(
        "extension.payer",
        "Droit de suite à verser",
        "documents/extensions/payer.html",
        is_letter=True,
    ),
    account=_THIRD_PARTY_ACCOUNT,
    vat_percent=None,
)
DROIT_DE_SUITE = ChargeKind(
    "extension.droit_de_suite",
    _("Droit de suite on an extension"),
    Layout(
        "extension.beneficiary",
        "Droit de suite à recevoir",
        "documents/extensions/beneficiary.html",
        is_letter=True,
        sign=-1,
    ),
    funding=Funding(CONTRIBUTION),
    account=_THIRD_PARTY_ACCOUNT,
    vat_percent=None,
)


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of the extension whose id is `key`."""
    extension = Extension.objects.filter(pk=key).first()
    if extension is None:
        return
    trees = Trees.load_for([extension])
    if conflicts := list(trees.find_conflicts()):
        for conflict in conflicts:
            yield Problem(conflict.message, conflict.fact.get_absolute_url(), holds=("",))
        return
    network = trees.network
    in_network = network.extensions[extension.reference]
    yield from find_warnings(trees, in_network, period)
    for use in network.users[extension.reference]:
        if use.connection.connected_on in period:
            for payment in payments_by(network, use.connection):
                if payment.extension is in_network:
                    yield from _build_both_charges(payment, trees)


def _build_both_charges(payment: Payment, trees: Trees) -> Iterator[Owed]:
    """Yield the newcomer's contribution, then the opposite charge that credits the beneficiary.

    The right passes with the property, so both go to the holders of the newcomer's day.
    """
    newcomer = trees.connections[payment.newcomer.connection.reference]
    beneficiary = trees.connections[payment.beneficiary.connection.reference]
    payer = trees.find_holder(newcomer.reference, newcomer.connected_on)
    holding = find_holding(trees.timelines[beneficiary.reference], newcomer.connected_on)
    explanation = explain(payment, held_since=holding.first_day)
    sides = (
        (CONTRIBUTION, 1, payer, holding.party, "Droit de suite dû à {name} ({works})"),
        (DROIT_DE_SUITE, -1, holding.party, payer, "Droit de suite dû par {name} ({works})"),
    )
    for kind, sign, own, other, label in sides:
        yield Owed(
            key=f"{newcomer.pk}>{beneficiary.pk}",
            party_id=own.pk,
            kind=kind.code,
            currency=payment.extension.currency,
            due_on=newcomer.connected_on,
            amount=sign * payment.amount,
            subject=f"{newcomer.reference} → {beneficiary.reference}",
            label=french.fill(label, name=other.name, works=name_works(payment.extension)),
            explanation=explanation.text,
            terms=explanation.terms,
            details={
                **explanation.details,
                "counterparty": other.name,
                "newcomer": newcomer.reference,
                "beneficiary": beneficiary.reference,
            },
        )


def read_key(key: str) -> tuple[int, int]:
    """Return the ids of the newcomer's and the beneficiary's connections, from a charge's key."""
    newcomer, beneficiary = key.split(">")
    return int(newcomer), int(beneficiary)


def _find_sources(key: str, charge: Charge) -> Iterator[object]:
    yield from Extension.objects.filter(pk=key)
    ids = read_key(charge.key)
    yield from Connection.objects.filter(pk__in=ids)
    yield from ConnectionChange.objects.filter(subject__in=ids, changed_on__lte=charge.due_on)
    yield DomesticPower.objects.filter(valid_from__lte=charge.due_on).first()


def _list_all_extensions(_facts: Sequence[object] = ()) -> Iterable[int]:
    return Extension.objects.values_list("pk", flat=True)


def _list_linked_extensions(facts: Sequence[Extension | Connection]) -> Iterable[int]:
    return load_linked_extensions(collect_extension_ids(facts))


def _get_first_affected_day(connection: Connection) -> date:
    """Return the first day on which a connection affects payments.

    A funder counts from the completion of its works, even if it is connected later.
    """
    own = connection.extension if connection.funds_extension else None
    funded = filter(None, (own, connection.funded_reinforcement))
    return min([connection.connected_on, *(works.completed_on for works in funded)])


EXTENSIONS = register(
    Activity(
        name="extensions",
        label=_("Network extensions"),
        kinds=[CONTRIBUTION, DROIT_DE_SUITE],
        scope_keys=_list_all_extensions,
        watches={
            Extension: _list_linked_extensions,
            Connection: _list_linked_extensions,
            DomesticPower: _list_all_extensions,
        },
        compute=compute,
        sources=_find_sources,
        balanced_kinds=[CONTRIBUTION, DROIT_DE_SUITE],
        influences={
            Extension: due_from(from_day(lambda extension: extension.completed_on)),
            Connection: due_from(from_day(_get_first_affected_day)),
            ConnectionChange: due_from(from_day(lambda change: change.changed_on)),
            DomesticPower: due_from(from_day(lambda power: power.valid_from)),
        },
    )
)
