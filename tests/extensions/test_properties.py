from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge
from quotepart.extensions import models
from quotepart.extensions.rules.balances import compute_balances
from quotepart.extensions.rules.faults import find_faults
from quotepart.extensions.rules.network import Connection, Extension, Network
from quotepart.extensions.rules.payments import payments_by
from tests.support import load, pending, rolled_back, run

START = date(2015, 1, 31)


def cents(low, high):
    return st.integers(low, high).map(lambda number: Decimal(number).scaleb(-2))


def offsets(extension):
    return st.none() | st.integers(0, int(extension.length_m)).map(Decimal)


@st.composite
def networks(draw, sizes=(1, 4)):
    extensions = []
    for number in range(draw(st.integers(*sizes))):
        parent = draw(st.sampled_from([*reversed(extensions), None]))
        extensions.append(
            Extension(
                reference=f"X{number}",
                length_m=Decimal(draw(st.integers(1, 900))),
                cost=draw(cents(10**5, 10**7)),
                excluded_cost=draw(cents(0, 10**5)),
                currency="EUR",
                completed_on=START + timedelta(200 * number + draw(st.integers(0, 199))),
                parent=parent and parent.reference,
                parent_offset_m=draw(offsets(parent)) if parent else None,
            )
        )
    reinforced = draw(st.sampled_from(extensions))
    from_m = draw(st.integers(0, int(reinforced.length_m) - 1))
    extensions.append(
        Extension(
            reference="W",
            length_m=Decimal(draw(st.integers(1, int(reinforced.length_m) - from_m))),
            cost=draw(cents(10**5, 10**7)),
            currency="EUR",
            completed_on=reinforced.completed_on + timedelta(100 * draw(st.integers(0, 9))),
            reinforces=reinforced.reference,
            reinforces_from_m=Decimal(from_m),
        )
    )
    connections = []
    for number in range(draw(st.integers(len(extensions) + 1, 8))):
        is_first = number < len(extensions)
        extension = extensions[number] if is_first else draw(st.sampled_from(extensions))
        power = draw(st.none() | st.integers(3, 500).map(Decimal))
        connections.append(
            Connection(
                reference=f"R{number}",
                extension=extension.reference,
                connected_on=extension.completed_on + timedelta(100 * draw(st.integers(0, 20))),
                is_domestic=power is None,
                power_kva=power,
                offset_m=draw(offsets(extension)),
                funds_extension=draw(st.integers(0, 9)) in (range(9) if is_first else (8, 9)),
                standalone_cost=draw(st.none() | cents(0, 10**6) | cents(0, 10**7)),
            )
        )
    network = Network(extensions, connections)
    assert not list(find_faults(network))
    return network


def all_payments(network):
    return [payment for each in network.connections for payment in payments_by(network, each)]


@given(networks())
def test_payments_sum_to_zero_so_net_costs_sum_to_the_works(network):
    found = compute_balances(network).values()
    assert sum(each.to_pay - each.to_receive for each in found) == 0
    funded = [each for each in network.extensions.values() if network.funders(each)]
    assert sum(each.net_cost for each in found) == sum(each.cost for each in funded)


@given(networks())
def test_the_cap_holds_and_takes_no_more_than_it_must(network):
    newcomers = [each for each in network.connections if each.standalone_cost is not None]
    assume(newcomers)
    for newcomer in newcomers:
        uncapped = payments_by(network, replace(newcomer, standalone_cost=None))
        capped = payments_by(network, newcomer)
        room = max(0, newcomer.standalone_cost - network.funded_cost(newcomer))
        assert sum(p.amount for p in capped) == min(room, sum(p.amount for p in uncapped))
        assert all(0 <= a.amount <= b.amount for a, b in zip(capped, uncapped, strict=True))


@given(networks())
def test_the_beneficiaries_are_the_funder_and_those_who_paid(network):
    payments = all_payments(network)
    payers = {payment.newcomer for payment in payments if payment.amount}
    for payment in payments:
        earlier = [
            use
            for use in network.users[payment.extension.reference]
            if use.rank < payment.newcomer.rank and (use.is_funder or use in payers)
        ]
        assert payment.beneficiary in earlier
        assert not payment.newcomer.is_funder
        assert payment.earlier_power_kva == sum(use.power_kva for use in earlier)


@given(networks(), st.data())
def test_the_order_of_the_facts_does_not_matter(network, data):
    extensions = data.draw(st.permutations(list(network.extensions.values())))
    connections = data.draw(st.permutations(network.connections))
    assert all_payments(Network(extensions, connections)) == all_payments(network)


@given(networks())
def test_a_reinforcement_changes_nothing_before_its_completion(network):
    works = network.extensions["W"]
    earlier = [each for each in network.connections if each.connected_on < works.completed_on]
    # A funder counts from the completion of its works, whenever it is connected.
    funders = [each for each in network.connections if each.funds_extension]
    others = {each for each in (*earlier, *funders) if each.extension != "W"}
    without = Network([each for each in network.extensions.values() if each != works], others)
    for newcomer in earlier:
        assert payments_by(without, newcomer) == payments_by(network, newcomer)


def as_csv(rows):
    lines = [
        ",".join("" if value is None else str(value) for value in row.values()) for row in rows
    ]
    return "\n".join([",".join(rows[0]), *lines])


def enter(network, parties, order):
    """Make the stored facts match `network`, whatever they were before."""
    kept = [each.reference for each in network.connections]
    models.Connection.objects.exclude(reference__in=kept).delete()
    extensions = [dict(vars(each)) for each in network.extensions.values()]
    connections = [
        vars(each)
        | {"party": party, "category": "domestic" if each.is_domestic else "professional"}
        for each, party in zip(network.connections, parties, strict=False)
    ]
    load(extensions=as_csv(order(extensions)), connections=as_csv(order(connections)))


def totals():
    sums = Counter()
    for charge in Charge.objects.all():
        sums[charge.party_id, charge.kind, charge.due_on] += charge.amount
    return {key: amount for key, amount in sums.items() if amount}


def issue_some(keys):
    """Issue these drafts without their PDFs, which would take most of the time."""
    for key in keys:
        issue_draft(key, None, None)


states = st.tuples(
    networks(sizes=(3, 3)), st.lists(st.sampled_from("ABCD"), min_size=8, max_size=8)
)


@settings(max_examples=15)
@given(history=st.lists(states, min_size=2, max_size=4), random=st.randoms(use_true_random=False))
def test_any_series_of_edits_and_issues_ends_like_computing_once(office, history, random):
    with rolled_back():
        enter(*history[-1], order=list)
        run("recompute")
        computed_once = totals()

    with rolled_back():
        for network, parties in history:
            enter(network, parties, order=lambda rows: random.sample(rows, len(rows)))
            run("recompute")
            issue_some([key for key in list_draft_keys() if random.randrange(4) < 3])
        assert totals() == computed_once
        assert sum(totals().values()) == 0

        issue_some(list_draft_keys())
        run("recompute")
        assert pending() == []
