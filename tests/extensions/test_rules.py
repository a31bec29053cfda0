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
from quotepart.extensions.rules.same_day import find_ties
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


def reinforcement(from_m=20, **more):
    """It covers 60 m of X, a year after X was completed."""
    return extension("R", 60, 6000, 12, reinforces="X", reinforces_from_m=Decimal(from_m), **more)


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
    costs = compute_balances(Network(*ANNEX))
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


def test_joint_funders_owe_each_other_nothing_and_are_reimbursed_by_power():
    funders = [
        connection("F", kva=Decimal(30), funds=True),
        connection("G", month=3, kva=Decimal(10), funds=True, offset_m=Decimal(5)),
    ]
    # 12,000 × 10 × 30/(40 × 50), and 12,000 × 10 × 10/(40 × 50)
    assert paid([extension()], [*funders, connection("N", kva=Decimal(10))]) == {
        ("N", "F", "X"): 1800,
        ("N", "G", "X"): 600,
    }


def test_a_joint_funders_cap_counts_its_share_of_the_works():
    extensions = [extension(), extension("Y", cost=4000, parent="X")]
    capped = connection("M", "Y", kva=Decimal(6), funds=True, standalone_cost=Decimal(1500))
    partner = connection("N", "Y", month=60, kva=Decimal(18), funds=True)
    assert paid(extensions, [FUNDER, capped, partner]) == {("M", "F", "X"): 1500 - 1000}


def test_joint_funders_shares_add_up_to_the_cost():
    network = Network([extension(cost=100)], [connection(name, funds=True) for name in "FGH"])
    assert [network.funded_cost(each) for each in network.connections] == [34, 33, 33]


def test_a_reinforcement_is_shared_by_its_funder_and_those_who_use_the_stretch_after_it():
    users = [
        FUNDER,
        connection("G", "R", month=12, funds=True),
        connection("M", month=24, offset_m=Decimal(50)),
        connection("N", month=36, offset_m=Decimal(20)),
        connection("P", month=66),
    ]
    assert paid([extension(), reinforcement()], users) == {
        ("G", "F", "X"): 3840,  # 12,000 × 80/100 × 1/2 × 48/60
        ("M", "F", "X"): 600,
        ("M", "G", "X"): 600,
        ("M", "G", "R"): 1200,  # 6,000 × 30/60 × 1/2 × 48/60: F is not counted
        **{("N", earlier, "X"): 80 for earlier in "FGM"},
        # X is over five years old by then, but its reinforcement is not.
        ("P", "G", "R"): 100,
        ("P", "M", "R"): 50,
    }


def test_a_branch_uses_a_reinforcement_up_to_where_it_leaves_it():
    users = [connection("G", "R", month=12, funds=True), connection("N", "Y", month=12)]
    on_the_extension = extension("Y", parent="X", parent_offset_m=Decimal(35))
    on_the_reinforcement = extension("Y", parent="R", parent_offset_m=Decimal(15))
    for branch in (on_the_extension, on_the_reinforcement):
        assert paid([extension(), reinforcement(), branch], users) == {("N", "G", "R"): 750}


def test_a_connected_customer_who_funds_a_reinforcement_owes_what_it_owed():
    capped = connection("M", month=6, standalone_cost=Decimal(5000), funded_reinforcement="R")
    assert paid([extension(), reinforcement()], [FUNDER, capped, connection("N", month=60)]) == {
        ("M", "F", "X"): 5000,
        ("N", "M", "R"): 600,
    }


def test_a_newcomers_cap_counts_the_reinforcement_that_it_funds():
    capped = connection("M", month=12, standalone_cost=Decimal(7000), funded_reinforcement="R")
    assert paid([extension(), reinforcement()], [FUNDER, capped]) == {("M", "F", "X"): 1000}


def ties(*newcomers, cost=12_000):
    network = Network([extension(cost=cost)], [FUNDER, *newcomers])
    return [tie.differences for tie in find_ties(network, network.extensions["X"])]


def test_the_order_of_two_newcomers_of_one_day_can_move_a_net_cost():
    near = connection("N", offset_m=Decimal(50))
    assert ties(connection("M"), near) == [{"F": 2000, "M": -2000}]
    assert ties(connection("P"), near) == [{"F": -2000, "P": 2000}]


@pytest.mark.parametrize(
    "second",
    [
        connection("N"),
        connection("N", kva=Decimal(36)),
        connection("N", month=1, offset_m=Decimal(50)),
        connection("N", offset_m=Decimal(50), rank_in_day=1),
        connection("N", offset_m=Decimal(50), funds=True),
    ],
)
def test_an_order_that_is_harmless_or_settled_is_no_tie(second):
    # This cost makes the payments round.
    assert ties(connection("M"), second, cost=10_001) == []


def test_a_rank_comes_before_the_reference():
    users = [FUNDER, connection("M"), connection("N", rank_in_day=1)]
    assert list(paid([extension()], users)) == [("N", "F", "X"), ("M", "F", "X"), ("M", "N", "X")]


@pytest.mark.parametrize(
    ("extensions", "connections", "flaw"),
    [
        ([extension(parent="X")], [FUNDER], Flaw.CYCLE),
        ([extension(), extension("Y", parent="X", parent_offset_m=101)], [], Flaw.BRANCH_PAST_END),
        ([extension(), extension("Y", parent="X", currency="EUR")], [], Flaw.MIXED_CURRENCIES),
        ([extension()], [connection("N", offset_m=101)], Flaw.CONNECTION_PAST_END),
        ([extension(), reinforcement(from_m=41)], [], Flaw.STRETCH_PAST_END),
        ([extension(), reinforcement(currency="EUR")], [], Flaw.MIXED_CURRENCIES),
        ([extension(month=13), reinforcement()], [], Flaw.REINFORCED_BEFORE_COMPLETION),
        (
            [extension(), reinforcement(), extension("Q", month=12, reinforces="R")],
            [],
            Flaw.REINFORCES_A_REINFORCEMENT,
        ),
        ([extension()], [connection("N", funded_reinforcement="X")], Flaw.NOT_A_REINFORCEMENT),
        (
            [extension(), reinforcement()],
            [connection("N", offset_m=20, funded_reinforcement="R")],
            Flaw.STRETCH_NOT_USED,
        ),
        ([extension(), reinforcement()], [connection("N", "R", 11)], Flaw.BEFORE_COMPLETION),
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


def test_a_reinforcement_is_drawn_under_its_stretch_with_its_funder():
    funder = replace(FUNDER, funded_reinforcement="R")
    extensions = [extension(), extension("A", 50, parent="X"), reinforcement()]
    lane, works, _branch = draw(Network(extensions, [funder])).lanes
    metre = lane.width / 100
    assert (works.start - lane.start, works.width) == pytest.approx((20 * metre, 60 * metre), abs=1)
    assert works.parent_y == lane.y < works.y
    assert [(pin.x, pin.is_funder) for pin in works.pins] == [(works.end, True)]


def test_labels_at_one_place_are_stacked():
    (lane,) = draw(Network([extension()], [FUNDER, connection("M"), connection("N")])).lanes
    assert len({pin.label_y for pin in lane.pins}) == 3
