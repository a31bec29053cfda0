from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.core.periods import months_from
from quotepart.ftth import catalogue
from quotepart.ftth.rules import cofinancing, indexation, lines, links, monthly
from quotepart.ftth.rules.engagements import Engagement, monthly_rate_on, steps_of
from quotepart.ftth.rules.offer import NoEndOfRightsError, Offer, Price, ageing, unit_price
from tests.ftth.offer import FACTORS, INDICES, PRICES, SHIPPED, TERMS, day

OFFER = Offer(TERMS, PRICES, INDICES)


def steps(*rows):
    return steps_of(
        Engagement(
            id=number,
            reference=f"E{number}",
            operator=operator,
            received_on=day(received),
            rate_percent=rate,
            terminated_on=day(*ended) if ended else None,
        )
        for number, (operator, received, rate, *ended) in enumerate(rows)
    )


def test_every_item_of_the_catalogue_ships_with_a_price():
    assert {price.item for price in PRICES} == set(catalogue.list_items(SHIPPED.line_rates))


def test_chaining_the_indices_gives_the_published_factors():
    wages = {index.year: index.value for index in INDICES if index.series == "wages"}
    factor = Decimal(1)
    for start, published in FACTORS.items():
        factor = indexation.highest_factor(factor, wages[start.year - 2], wages[start.year - 1], 75)
        assert abs(factor - published) <= Decimal("0.000002")


def test_the_factors_give_every_published_price_but_the_misprint():
    differences, compared = {}, 0
    for start, factor in FACTORS.items():
        printed = {price.item: price.amount for price in PRICES if price.valid_from == start}
        reference = Offer(TERMS, (price for price in PRICES if price.valid_from.year < 2000))
        for _old, new in indexation.next_grid(reference, printed, start, Decimal(1), factor):
            compared += 1
            if new.amount != printed[new.item]:
                differences[new.item, start.year] = (str(new.amount), str(printed[new.item]))
    assert differences == {("link.monthly.long.9", 2024): ("62.990966", "62.990986")}
    # Drop-cable maintenance starts in 2024, so it has no earlier price to index.
    assert compared == len([price for price in PRICES if price.valid_from in FACTORS]) - 1


def test_a_price_that_was_set_apart_is_indexed_from_where_it_stands():
    offer = Offer(TERMS, [*PRICES, Price("line.gtr", day("2025-01-01"), Decimal(20), "EUR")])
    grid = indexation.next_grid(
        offer,
        ["line.gtr", "link.monthly.long.9"],
        day("2025-07-01"),
        Decimal("1.082319"),
        Decimal("1.1"),
    )
    assert [new.amount for _old, new in grid] == [Decimal("20.326724"), Decimal("64.02")]


def test_the_ex_post_coefficient_counts_both_end_months():
    (step,) = steps(("A", "2023-06-05", 5))
    coefficient = cofinancing.ex_post_coefficient(step, day("2021-03-20"), None, OFFER)
    wages = 1 + (Fraction("143.26") / Fraction("135.97") - 1) * Fraction(3, 4)
    assert coefficient.ageing.months == 28
    assert coefficient.value == (Fraction("1.18") + Fraction("0.07") * 4 / 12) * wages


def test_the_deadline_stands_in_for_an_earlier_installation():
    (step,) = steps(("A", "2020-09-14", 5))
    assert cofinancing.is_ab_initio(step, day("2019-01-01"), day("2020-09-14"))
    assert (
        cofinancing.ex_post_coefficient(
            step, day("2019-01-01"), day("2020-06-30"), OFFER
        ).ageing.months
        == 4
    )


def test_an_index_counts_from_the_day_after_30_june():
    assert [OFFER.index("wages", day(each)).year for each in ("2022-06-30", "2022-07-01")] == [
        2021,
        2022,
    ]
    last = OFFER.index("wages", day("2030-01-01"))
    assert (last.is_old_on(day("2024-06-30")), last.is_old_on(day("2024-07-01"))) == (False, True)


def test_coefficients_hold_their_last_value():
    assert ageing(TERMS.ex_post_table, 600).value == Fraction(1, 4)
    assert ageing(TERMS.takeover_table, 19 * 12 + 6).value == Fraction(25, 1000)
    assert ageing(TERMS.takeover_table, 240).value == 0


def test_a_termination_ends_all_earlier_steps_and_the_next_starts_from_zero():
    found = steps(
        ("A", "2020-01-01", 10, "2022-01-01"), ("A", "2021-01-01", 15), ("A", "2022-01-01", 5)
    )
    assert [(step.added_percent, step.ends_on.year) for step in found] == [
        (10, 2022),
        (5, 2022),
        (5, 9999),
    ]
    late = cofinancing.Lot(cofinancing.COVERED, day("2021-06-01"), day("2022-01-01"), 1)
    assert [len(cofinancing.group_into_batches(step, [late], OFFER)) for step in found] == [0, 0, 1]


def test_quotas():
    *_, paying = found = steps(
        ("A", "2019-01-01", 15),
        ("B", "2020-09-01", 10),
        ("C", "2021-01-01", 50, "2024-03-18"),
        ("D", "2024-03-18", 5),
        ("B", "2024-03-18", 25),
    )
    quotas = cofinancing.quotas(paying, found, day("2019-03-10"), None, OFFER)
    assert {quota.operator: quota.weight for quota in quotas} == {"A": 15, "B": Decimal("8.2")}
    assert [
        quota.operator for quota in cofinancing.quotas(found[0], found, date.min, None, OFFER)
    ] == ["A"]


def test_a_tie_in_the_split_goes_to_the_first_reference():
    quotas = [cofinancing.Quota(name, ((Decimal(1), 5),)) for name in "AB"]
    assert cofinancing.share_contribution(Decimal("0.000003"), quotas) == [
        Decimal("0.000002"),
        Decimal("0.000001"),
    ]


def test_an_increase_prices_lines_from_the_next_month():
    found = steps(("A", "2024-01-10", 5), ("A", "2024-03-01", 15, "2024-06-01"))
    days = ("2024-01-09", "2024-01-20", "2024-03-20", "2024-04-01", "2024-06-01")
    assert [monthly_rate_on(found, "A", day(each)) for each in days] == [None, 5, 5, 15, None]


def test_degressivity():
    offer = Offer(TERMS, PRICES, first_pm_on=day("2020-03-10"), rights_end_on=day("2055-06-01"))
    assert offer.moderation(day("2045-03-09")) is None
    assert unit_price(514, offer.moderation(day("2045-03-10"))) == 257  # §1.8's example
    assert unit_price(514, offer.moderation(day("2045-03-10"), is_civil=True)) == Decimal("102.8")
    assert unit_price(514, offer.moderation(day("2060-01-01"))) == 0
    assert (
        Offer(TERMS, [], [], day("2020-03-10"), day("2070-01-01")).moderation(day("2045-03-10"))
        is None
    )
    with pytest.raises(NoEndOfRightsError):
        Offer(TERMS, [], first_pm_on=day("2020-03-10")).moderation(day("2045-03-10"))


days = st.dates(date(2023, 11, 1), date(2024, 6, 30))
spans = st.builds(
    lambda start, length: (start, start + timedelta(length) if length else date.max),
    days,
    st.integers(0, 120),
)


@given(st.lists(spans, max_size=8), days, days, st.booleans())
def test_counting_instalments_agrees_with_listing_them(spans, first, last, whole):
    listed = (
        monthly.instalment_of(span, month, whole)
        for span in spans
        for month in months_from(date(2023, 11, 1), last)
    )
    expected = Counter(each for each in listed if each and first <= each.due_on <= last)
    assert dict(monthly.instalments(spans, first, last, whole)) == expected


def line(number=1, starts="2024-07-11", **more):
    return lines.Line(number, f"L{number}", "A", "S", "O", starts and day(starts), **more)


@pytest.mark.parametrize(
    ("facts", "fees", "missing_field"),
    [
        ({"third_party_cabling": True}, ["fee.information"], ""),
        ({"built_by": "network"}, ["activation", "fee.continuity"], ""),
        ({"built_by": "operator"}, ["activation", "fee.information"], ""),
        (
            {"built_by": "operator", "subcontract_amount": 1},
            ["activation", "fee.information"],
            "pb_type",
        ),
        (
            {"outlet_installed_on": day("2020-01-01")},
            ["takeover", "fee.takeover", "fee.information"],
            "",
        ),
        ({}, [], "built_by"),
    ],
)
def test_what_a_drop_cable_costs(facts, fees, missing_field):
    (order,) = lines.build_orders([line(**facts)])
    assert ([fee.name for fee in order.fees], order.missing_field, order.previous) == (
        fees,
        missing_field,
        None,
    )


def test_each_takeover_ages_from_the_outlets_first_day_and_repays_the_last_line():
    history = [
        line(built_by="network"),
        line(2, "2025-10-16", ordered_on=day("2025-09-28")),
        line(3, "2026-07-01"),
    ]
    _first, second, third = lines.build_orders(reversed(history))
    assert (second.previous.id, third.previous.id) == (1, 2)
    prices = [
        lines.price_fee(order.fees[0], order.due_on, OFFER).amount for order in (second, third)
    ]
    assert prices == [Decimal("257.5"), 245]


def test_an_information_fee_that_the_report_could_not_know_of_is_due_on_the_first_day():
    reported = line(2, "2024-09-01", reported_on=day("2024-07-01"), built_by="network")
    report, start = (it for it in lines.build_orders([line(), reported]) if it.line is reported)
    assert (report.fees, start.fees[-1].name) == ((), lines.INFORMATION)


@given(spans, st.dictionaries(days, st.tuples(*[st.none() | st.booleans()] * 2)), st.booleans())
def test_a_line_owes_each_day_what_it_had_chosen_and_no_month_twice(span, choices, whole):
    changes = [lines.Change(each, *choices[each]) for each in sorted(choices) if each >= span[0]]
    found = lines.list_item_spans(lines.Subscription(True, False), span, changes, whole)
    assert [each for item, each in found if item == lines.MAINTENANCE] == [span]
    for offset in range(min(150, (span[1] - span[0]).days)):
        today = span[0] + timedelta(offset)
        counted_on = max(span[0], today.replace(day=1)) if whole else today
        chosen = {"is_cofinanced": True, "has_gtr": False}
        for change in (each for each in changes if each.day <= counted_on):
            chosen |= change.new_choices
        owed = [item for item, (start, stop) in found if start <= today < stop]
        assert sorted(owed) == sorted(lines.monthly_items(**chosen))


def link(km=3, fibres=2, ordered="2023-06-05", **more):
    return links.Link(length_km=Decimal(km), fibres=fibres, ordered_on=day(ordered), **more)


@pytest.mark.parametrize(
    ("order", "opened", "price"),
    [
        (link(km=2), None, "3300"),
        (link(km=4), day("2023-06-05"), "3700"),
        (link(built_on=day("2023-06-06")), day("2021-03-01"), "3700"),
        (link(), day("2021-03-31"), "4550.5"),  # 3,800 × (1.18 + 0.07 × 3/12): 27 months
    ],
)
def test_link_prices(order, opened, price):
    assert links.price_link(order, opened, OFFER).amount == Decimal(price)


def test_extra_fibres_change_the_total_while_their_link_serves():
    first = link(available_on=day("2024-01-10"), ends_on=day("2024-06-01"))
    extra = link(fibres=1, available_on=day("2024-03-16"))
    assert list(links.fibres_in_service(first, [extra])) == [
        (2, (day("2024-01-10"), day("2024-03-16"))),
        (3, (day("2024-03-16"), day("2024-06-01"))),
    ]
    assert list(links.fibres_in_service(first, [extra], whole_months=True))[1][1][0] == day(
        "2024-03-01"
    )
