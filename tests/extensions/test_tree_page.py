"""The tree's table tells what is due from what was really paid."""

from quotepart.extensions.models import Extension
from tests.extensions.support import pay, read_users
from tests.payments.support import reverse
from tests.support import ISSUER, bill, load, page_text


def test_only_money_that_moved_counts_as_paid_or_received(street, manager):
    bill()
    assert read_users(manager) == {"A": (0, 0, 4000, 0), "B": (4000, 0, 0, 0)}
    pay("B", 1500)
    assert read_users(manager) == {"A": (0, 0, 4000, 0), "B": (4000, 1500, 0, 0)}
    pay("A", -1000)
    assert read_users(manager) == {"A": (0, 0, 4000, 1000), "B": (4000, 1500, 0, 0)}
    text = page_text(manager.get(Extension.objects.get().get_absolute_url()))
    assert "Société B X · 01/01/2021 €4,000.00 €1,500.00 €2,500.00 left" in text

    reverse(manager, amount=1500)
    assert read_users(manager)["B"] == (4000, 0, 0, 0)


def test_what_a_correction_cancels_was_not_paid(street, viewer):
    bill()
    load(extensions="reference,cost\nX,5000")
    bill()
    assert read_users(viewer) == {"A": (0, 0, 2000, 0), "B": (2000, 0, 0, 0)}


def test_an_overpayment_shows_until_it_is_refunded(street, viewer):
    bill()
    pay("B", 4000)
    load(extensions="reference,cost\nX,5000")
    bill()
    text = page_text(viewer.get(Extension.objects.get().get_absolute_url()))
    assert "Société B X · 01/01/2021 €2,000.00 €4,000.00 €2,000.00 too much" in text
    pay("B", -2000)
    assert read_users(viewer)["B"] == (2000, 2000, 0, 0)


def test_a_party_that_paid_stays_in_the_table_when_it_is_corrected(street, viewer):
    bill()
    pay("B", 4000)
    load(connections="reference,party\nR-B,C")
    users = read_users(viewer)
    assert (users["B"], users["C"]) == ((0, 4000, 0, 0), (4000, 0, 0, 0))


def test_a_payout_counts_in_the_tree_whose_newcomer_paid(street, viewer):
    load(
        extensions="reference,length_m,cost,currency,completed_on\nY,100,10000,EUR,2020-01-01",
        connections="""
            reference,party,extension,connected_on,category,funds_extension
            S-A,A,Y,2020-01-01,domestic,yes
            S-C,C,Y,2021-01-01,domestic,no
        """,
    )
    bill()
    pay("C", 4000)
    pay("A", -4000)
    assert read_users(viewer, "X")["A"] == (0, 0, 4000, 0)
    assert read_users(viewer, "Y")["A"] == (0, 0, 4000, 4000)


def test_what_an_earlier_system_billed_is_not_shown_as_unpaid(street, viewer):
    header, row = ISSUER.strip().splitlines()
    load(issuer=f"{header},bills_from\n{row.strip()},2021-01-02")
    text = page_text(viewer.get(Extension.objects.get().get_absolute_url()))
    assert "Société B X · 01/01/2021 €4,000.00 €4,000.00 billed earlier €4,000.00" in text
    assert "What fell due before 02/01/2021 was billed outside Quotepart" in text
