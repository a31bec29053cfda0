from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from quotepart.core.periods import add_months
from quotepart.extensions.drawing import draw
from quotepart.extensions.explanations import explain
from quotepart.extensions.rules.balances import compute_balances
from quotepart.extensions.rules.faults import Flaw, find_faults
from quotepart.extensions.rules.network import Connection, Extension, Network
from quotepart.extensions.rules.payments import payments_by
from tests.support import plain

START = date(2018, 1, 15)


def extension(reference="X", length_m=100, cost=12_000, month=0, currency="XOF", **more):
    return Extension(
        reference=reference,
        length_m=Decimal(length_m),
        cost=Decimal(cost),
        currency=currency,
        completed_on=add_months(START, month),
        **more,
    )


def connection(reference, on="X", month=0, kva=None, funds=False, **more):
    return Connection(
        reference=reference,
        extension=on,
        connected_on=add_months(START, month),
        is_domestic=kva is None,
        power_kva=kva,
        funds_extension=funds,
        **more,
    )


FUNDER = connection("F", funds=True)


def paid(extensions, connections):
    network = Network(extensions, connections)
    return {
        (
            each.reference,
            payment.beneficiary.connection.reference,
            payment.extension.reference,
        ): payment.amount
        for each in network.connections
        for payment in payments_by(network, each)
    }


ANNEX = (
    [
        extension("OA", 200, 1_000_000),
        extension("AB", 250, 1_200_000, month=30, parent="OA"),
        extension("DE", 100, 500_000, month=80, parent="AB", parent_offset_m=Decimal(200)),
    ],
    [
        connection("A", "OA", funds=True),
        connection("B", "AB", month=30, funds=True),
        connection("C", "OA", month=50, offset_m=Decimal(140)),
        connection("E", "DE", month=80, funds=True),
    ],
)


def test_the_conventions_worked_example():
    assert paid(*ANNEX) == {
        ("B", "A", "OA"): 250_000,
        ("C", "A", "OA"): 19_444,
        ("C", "B", "OA"): 19_444,
        ("E", "B", "AB"): 80_000,
    }


def test_net_costs_in_the_worked_example():
    costs = compute_balances(Network(*ANNEX), until=date.max)
    assert {name: balance.net_cost for name, balance in costs.items()} == {
        "A": 730_556,
        "B": 1_350_556,
        "C": 38_888,
        "E": 580_000,
    }


def test_the_explanation_reads_like_the_source():
    network = Network(*ANNEX)
    text = plain(explain(payments_by(network, ANNEX[1][2])[0]).text)
    assert text.startswith("1 000 000 F CFA × 140/200 × 1/(2 × 3) × (60 − 50)/60 = 19 444 F CFA")
    assert "§ 3.2" in text


def test_the_seventh_customer_pays_a_forty_second_to_each_of_six():
    users = [FUNDER, *(connection(f"N{number}") for number in range(2, 8))]
    payments = paid([extension(cost=42_000)], users)
    assert [amount for (payer, *_), amount in payments.items() if payer == "N7"] == [1000] * 6


def test_powers_and_the_excluded_cost():
    users = [connection("F", kva=Decimal(30), funds=True), connection("N", month=6)]
    # 10,000 × 6/36 × 54/60
    assert paid([extension(excluded_cost=Decimal(2000))], users) == {("N", "F", "X"): 1500}


def test_a_domestic_customers_own_power_is_ignored():
    newcomer = replace(connection("N"), power_kva=Decimal(36))
    assert paid([extension()], [FUNDER, newcomer]) == {("N", "F", "X"): 6000}


@pytest.mark.parametrize(("month", "due"), [(59, {("N", "F", "X"): 100}), (60, {}), (200, {})])
def test_the_right_lasts_sixty_months(month, due):
    assert paid([extension()], [FUNDER, connection("N", month=month)]) == due


def test_the_funder_is_first_for_the_whole_length_wherever_and_whenever_it_connects():
    funder = connection("Z", month=5, funds=True, offset_m=Decimal(10))
    assert paid([extension()], [funder, connection("N")]) == {("N", "Z", "X"): 6000}


def test_whoever_uses_no_length_is_not_a_user():
    users = [FUNDER, connection("M", offset_m=Decimal(0)), connection("N")]
    assert paid([extension()], users) == {("N", "F", "X"): 6000}


def test_an_extension_without_funder_gives_nothing_but_its_parent_still_does():
    extensions = [extension(), extension("Y", parent="X", parent_offset_m=Decimal(50))]
    assert paid(extensions, [FUNDER, connection("M", "Y"), connection("N", "Y")]) == {
        ("M", "F", "X"): 3000,
        ("N", "F", "X"): 1000,
        ("N", "M", "X"): 1000,
    }


@pytest.mark.parametrize(
    ("standalone", "shares"), [(9000, [2000, 2000]), (6001, [501, 500]), (4000, [0, 0])]
)
def test_the_cap_leaves_room_for_the_whole_cost_of_ones_own_extension(standalone, shares):
    own = extension("Y", cost=5000, excluded_cost=Decimal(1000), parent="X")
    newcomer = connection("N", "Y", funds=True, standalone_cost=Decimal(standalone))
    payments = paid([extension(), own], [FUNDER, connection("M"), newcomer])
    assert [payments["N", "F", "X"], payments["N", "M", "X"]] == shares


def test_whoever_the_cap_left_paying_nothing_receives_nothing_and_does_not_count():
    users = [FUNDER, connection("M", standalone_cost=Decimal(0)), connection("N")]
    assert paid([extension()], users) == {("M", "F", "X"): 0, ("N", "F", "X"): 6000}


def test_whoever_paid_anything_at_all_counts_in_full():
    users = [FUNDER, connection("M", standalone_cost=Decimal(1)), connection("N")]
    assert paid([extension()], users) == {
        ("M", "F", "X"): 1,
        ("N", "F", "X"): 2000,
        ("N", "M", "X"): 2000,
    }


def test_a_payment_that_rounds_to_nothing_is_no_contribution():
    users = [FUNDER, connection("M", offset_m=Decimal("0.001")), connection("N")]
    assert paid([extension()], users) == {("N", "F", "X"): 6000}


def test_a_funder_that_paid_nothing_upstream_is_reimbursed_for_its_own_extension_only():
    extensions = [extension(), extension("Y", cost=5000, parent="X")]
    capped = connection("M", "Y", funds=True, standalone_cost=Decimal(4000))
    assert paid(extensions, [FUNDER, capped, connection("N", "Y")]) == {
        ("M", "F", "X"): 0,
        ("N", "F", "X"): 6000,
        ("N", "M", "Y"): 2500,
    }


@pytest.mark.parametrize(
    ("extensions", "connections", "flaw"),
    [
        ([extension(parent="X")], [FUNDER], Flaw.CYCLE),
        ([extension(), extension("Y", parent="X", parent_offset_m=101)], [], Flaw.BRANCH_PAST_END),
        ([extension(), extension("Y", parent="X", currency="EUR")], [], Flaw.MIXED_CURRENCIES),
        ([extension()], [connection("N", offset_m=101)], Flaw.CONNECTION_PAST_END),
        ([extension()], [FUNDER, connection("N", funds=True)], Flaw.SECOND_FUNDER),
        (
            [extension(month=2), extension("Y", parent="X")],
            [connection("N", "Y", 1)],
            Flaw.BEFORE_COMPLETION,
        ),
        ([extension()], [connection("N", standalone_cost=Decimal("0.5"))], Flaw.CAP_TOO_PRECISE),
    ],
)
def test_faults(extensions, connections, flaw):
    assert [fault.flaw for fault in find_faults(Network(extensions, connections))] == [flaw]


def test_the_drawing_is_to_scale():
    oa, ab, de = draw(Network(*ANNEX)).lanes
    metre = (oa.end - oa.start) / 200
    assert ab.start == oa.end
    assert de.start - ab.start == pytest.approx(200 * metre, abs=1)
    assert oa.pins[0].x - oa.start == pytest.approx(140 * metre, abs=1)


def test_labels_at_one_place_are_stacked():
    (lane,) = draw(Network([extension()], [FUNDER, connection("M"), connection("N")])).lanes
    assert len({pin.label_y for pin in lane.pins}) == 3
