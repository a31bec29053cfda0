from decimal import Decimal as D  # noqa: N817

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge, Document
from quotepart.ftth.models import Line
from quotepart.payments.models import Balance, Payment
from quotepart.payments.payouts.available import find_payable_amount
from tests.payments.support import at_the_bank, on, pay_every_debt, reverse, statement, to_pay_out
from tests.support import CASES, bill, load, page_text, rolled_back, run


def test_corrections_and_reversals_move_what_may_be_paid_out(street, clerk):
    with on("2025-03-03"):
        bill()
    debt = Document.objects.get(total=4000)
    statement(f"2025-03-10,2000,{debt}")
    load(extensions="reference,cost\nX,8000")
    run("recompute")
    assert to_pay_out() == 1600, "half of the corrected right, until the correction is issued"
    run("issue")
    assert to_pay_out() == 2000
    statement(f"2025-03-11,1200,{debt}")
    assert to_pay_out() == 3200
    clerk.post(f"{Payment.objects.earliest('pk').get_absolute_url()}reverse/", {"reason": "Rejet"})
    assert to_pay_out() == 1200
    run("audit")


def test_ftth_droits_de_suite_follow_their_contributions(db):
    run("import_files", CASES / "ftth-cofinancing" / "input")
    with on("2025-03-03"):
        bill()
    credits = Document.objects.filter(layout="ftth.droit_de_suite")
    whole, passing = -sum(each.total.amount for each in credits), {"document__in": credits}
    assert (whole > 0, to_pay_out(**passing)) == (True, 0)
    invoices = Document.objects.filter(type="invoice")
    statement(*(f"2025-03-10,{each.total.amount / 4:.2f},{each}" for each in invoices))
    assert whole / 4 - D("0.05") < to_pay_out(**passing) < whole / 4 + D("0.01")
    statement(
        *(
            f"2025-03-11,{each.outstanding.amount},{each}"
            for each in Balance.objects.filter(document__in=invoices)
        )
    )
    assert to_pay_out(**passing) == whole


@pytest.fixture
def takeover(office):
    load(
        ftth_zones="reference,name\nZ,Zone",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nP,Z,2024-01-01,10",
        ftth_sites="reference,pm,installed_on,dwellings\nS,P,2024-01-01,1",
        ftth_lines="reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
        "L1,A,S,O,rented,2024-07-01,2024-09-01,network\nL2,B,S,O,rented,2024-09-10,2024-09-25,",
    )
    with on("2024-10-01"):
        bill()
    return Document.objects.get(party__reference="B")


def test_a_takeovers_payment_releases_its_restitution(takeover):
    assert Charge.objects.pending().get().is_waiting
    statement(f"2024-10-05,100,{takeover}")
    run("issue")
    credit = Document.objects.get(layout="ftth.restitution")
    assert abs(to_pay_out() - 100 * -credit.total.amount / takeover.total.amount) < D("0.01")


@settings(max_examples=6)
@given(st.lists(st.sampled_from([8000, 11000, 12000, 14000]), min_size=2, max_size=3))
def test_however_it_is_corrected_nothing_is_paid_out_before_it_is_collected(street, costs):
    with rolled_back(), on("2025-03-03"):
        for cost in (10000, *costs):
            load(extensions=f"reference,cost\nX,{cost}")
            run("recompute")
            for key in list_draft_keys():
                issue_draft(key, None, None)
            assert to_pay_out() == 0
        pay_every_debt("2025-03-10")
        assert to_pay_out() == D("0.4") * costs[-1]


@pytest.mark.parametrize(
    ("paid", "cost", "free"),
    [(0, 10000, 0), (1000, 10000, 1000), (4000, 12000, 4000), (2000, 8000, 2000)],
)
def test_a_corrected_date_moves_what_was_collected_and_no_more(street, paid, cost, free):
    with on("2025-03-03"):
        bill()
    if paid:
        statement(f"2025-03-10,{paid},{Document.objects.get(total=4000)}")
    with on("2025-03-11"):
        load(
            connections="reference,connected_on\nR-B,2021-01-02",
            extensions=f"reference,cost\nX,{cost}",
        )
        bill()
    assert to_pay_out() == free
    pay_every_debt("2025-03-12")
    assert to_pay_out() == D("0.4") * cost


def test_a_credit_on_a_moved_amount_is_set_against_the_first_letter(street):
    with on("2025-03-03"):
        bill()
        load(connections="reference,connected_on\nR-B,2021-01-02")
        for cost in (12000, 8000):
            load(extensions=f"reference,cost\nX,{cost}")
            bill()
    owed = Balance.objects.open().order_by("outstanding").values_list("outstanding", flat=True)
    assert (list(owed), to_pay_out()) == ([-3200, 3200], 0)


def test_a_corrected_engagement_frees_nothing_that_was_not_collected(db):
    run("import_files", CASES / "ftth-cofinancing" / "input")
    passing = {"document__layout": "ftth.droit_de_suite"}
    with on("2025-03-03"):
        bill()
        load(ftth_engagements="reference,received_on\nE3,2023-02-07")
        bill()
    assert to_pay_out(**passing) == 0
    pay_every_debt("2025-03-10")
    assert to_pay_out(**passing) == -sum(
        it.outstanding.amount for it in Balance.objects.filter(**passing)
    )


def test_a_raise_after_the_payout_waits_for_its_own_payment(street):
    with on("2025-03-03"):
        bill()
    pay_every_debt("2025-03-10")
    statement(f"2025-03-12,-4000,{Document.objects.get(total=-4000)}")
    with on("2025-03-13"):
        load(extensions="reference,cost\nX,12000")
        bill()
    assert to_pay_out() == 0
    pay_every_debt("2025-03-14")
    assert to_pay_out() == 800


@settings(max_examples=10)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([8000, 10000, 14000]),
            st.integers(1, 3),
            st.sampled_from([0, 500, 9000]),
        ),
        min_size=2,
        max_size=4,
    )
)
def test_a_beneficiary_never_gets_more_than_its_payer_paid(street, moves):
    with rolled_back(), on("2025-03-03"):
        received = paid_out = 0
        for number, (cost, day, payment) in enumerate(moves):
            load(
                extensions=f"reference,cost\nX,{cost}",
                connections=f"reference,connected_on\nR-B,2021-01-0{day}",
            )
            run("recompute")
            for key in list_draft_keys():
                issue_draft(key, None, None)
            debt = Balance.objects.filter(party__reference="B", outstanding__gt=0).last()
            if amount := debt and min(payment, debt.outstanding.amount):
                statement(f"2025-03-03,{amount},{debt} VIR{number}")
                received += amount
            for right in Balance.objects.filter(party__reference="A", outstanding__lt=0):
                if amount := find_payable_amount(right).amount:
                    statement(f"2025-03-03,{-amount},{right} VIR{number}")
                    paid_out += amount
            assert paid_out <= received
        pay_every_debt("2025-03-03")
        owed = -sum(it.outstanding.amount for it in Balance.objects.filter(party__reference="A"))
        assert to_pay_out(party__reference="A") == owed


def test_a_moved_takeover_is_released_by_its_first_invoice(takeover):
    with on("2024-10-02"):
        load(ftth_lines="reference,starts_on,ends_on\nL2,2024-09-05,2024-09-20")
        bill()
    assert Charge.objects.waiting().exists()
    pay_every_debt("2024-10-05")
    with on("2024-10-06"):
        bill()
    assert to_pay_out() == -Document.objects.get(layout="ftth.restitution").total.amount > 0


def test_a_corrected_currency_frees_nothing(street):
    with on("2025-03-03"):
        bill()
        load(extensions="reference,currency\nX,CHF")
        bill()
    assert to_pay_out() == 0


def test_what_a_credit_paid_is_lost_with_the_payment_behind_it(street, clerk):
    with on("2025-03-03"):
        bill()
    pay_every_debt("2025-03-04")
    with on("2025-03-05"):
        for cost in (5000, 10100):
            load(extensions=f"reference,cost\nX,{cost}")
            bill()
    pay_every_debt("2025-03-06")
    assert to_pay_out() == 4040
    reverse(clerk, amount=4000)
    assert to_pay_out(party__reference="A") <= at_the_bank() == 40


@pytest.mark.parametrize("paid_out", [3999, 4000])
def test_what_was_paid_too_much_comes_off_other_rights(street, manager, paid_out):
    with on("2025-03-03"):
        bill()
    pay_every_debt("2025-03-04")
    statement(f"2025-03-05,-{paid_out},{Document.objects.get(total=-4000)}")
    with on("2025-03-06"):
        load(
            extensions="reference,length_m,cost,currency,completed_on\nY,100,10000,EUR,2020-01-01",
            connections="reference,party,extension,connected_on,category,funds_extension\n"
            "Y-A,A,Y,2020-01-01,domestic,yes\nY-C,C,Y,2021-01-01,domestic,no",
        )
        bill()
    pay_every_debt("2025-03-07")
    reverse(manager, party__reference="B")
    assert to_pay_out() == 4000 - paid_out


def test_a_lines_page_shows_its_own_share_and_its_outlets_restitution(takeover, viewer):
    lines = "reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
    load(
        ftth_lines=f"{lines}L3,C,S,O3,rented,2024-07-01,2024-08-01,network\nL4,C,S,O4,rented,2024-07-01,2024-08-01,network"
    )
    run("recompute")
    first, _second, third, _fourth = (
        page_text(viewer.get(it.get_absolute_url())) for it in Line.objects.all()
    )
    assert ("Restitution" in first, "Restitution" in third) == (True, False)
    assert "€250.00 one of 2 lines" in third
