"""These tests cover suspensions, endings, continuity, claims and deadlines."""

from datetime import date

import pytest

from quotepart.contracts.hta.correspondence import curve_mails
from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from quotepart.contracts.hta.models import Claim
from tests.support import bill, by_kind, load, page_text, pdf_text, refusal, run, work

OUTAGES = """
    reference,contract,started_at,ended_at,cause
    LONG,C,2025-03-03 08:00,2025-03-03 15:00,network
    SHORT,C,2025-04-03 08:00:00,2025-04-03 08:00:05,network
    STORM,C,2025-05-03 08:00,2025-05-03 09:00,force_majeure
    WORKS,C,2025-06-03 08:00,2025-06-03 12:00,works
"""


def dues(today):
    return {
        str(each.what): str(each.day) for each in list_contract_deadlines(date.fromisoformat(today))
    }


def test_whole_months_under_suspension_are_not_billed_but_its_costs_are(site):
    load(
        hta_suspensions="""
            reference,contract,starts_on,ends_on,reason,costs,resumption_costs
            S,C,2025-02-10,2025-06-01,Impayé,100,50
        """
    )
    run("recompute", "--until", "2025-06-01")
    assert by_kind() == {"power": 3 * 400, "suspension": 150}
    assert (
        dues("2025-04-01")["Suspended for three months: either side may terminate"] == "2025-05-10"
    )
    again = "reference,contract,starts_on,reason\nT,C,2025-05-01,Encore"
    assert "overlaps" in refusal(hta_suspensions=again)


def test_a_termination_stops_the_bill_and_gives_a_final_account(site, viewer):
    load(hta_endings="reference,contract,type,notified_on\nF,C,termination,2025-02-20")
    url, final = (
        f"{site.get_absolute_url()}final-account/",
        "Invoice what is left, and send the final account",
    )
    assert "provisoire" in pdf_text(viewer.get(url).content)
    assert dues("2025-03-20")[final] == "2025-04-07"
    bill()
    text = pdf_text(viewer.get(url).content)
    assert "est le 6 mars 2025" in text
    assert "Total 1 200,00 €" in text
    assert "provisoire" not in text
    assert dues("2025-03-20") == {}
    load(hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nD,B,P,2025-04-01,flat,9")


def test_the_page_and_the_conditions_give_the_terms_of_any_day(site, viewer):
    load(
        hta_amendments="""
            reference,contract,type,effective_on,powers_kw,balance_party
            A,C,powers,2027-06-01,500/500/500/500/500,
            B,C,balance,2025-06-01,,B
        """,
        hta_suppliers="reference,contract,supplier,starts_on\nS,C,D,2025-01-01",
    )
    url = site.get_absolute_url()
    early, late = (page_text(viewer.get(url, {"on": day})) for day in ("01/05/2025", "01/06/2027"))
    assert "has no balance responsible party" in early
    assert "Subscribed powers 400 /" in early
    assert "Subscribed powers 500 /" in late
    assert "Société B Suppliers Société D Last day of the term 31/05/2028" in late
    assert "Puissance de raccordement 500 kW" in pdf_text(
        viewer.get(f"{url}conditions/?on=2027-06-01").content
    )
    assert "Terms in force" in page_text(viewer.get(url, {"on": "01/01/9999"}))


def test_outages_and_dips_are_counted_against_the_commitment(site, viewer):
    load(
        hta_outages=OUTAGES,
        hta_commitments="reference,contract,starts_on,zone,max_together,max_dips\n"
        "E,C,2025-01-01,4,1,5",
        hta_dips="reference,contract,occurred_at,depth_percent,duration_ms\n"
        "D,C,2025-02-02 08:00,40,700",
    )
    url = f"{site.get_absolute_url()}continuity/"
    tallies = viewer.get(url, {"on": "31/12/2025"}).context["report"].tallies
    assert [(each.count, each.limit) for each in tallies] == [
        (1, None),
        (1, None),
        (2, 1),
        (1, 5),
        (1, 2),
        (1, 0),
        (1, 0),
    ]
    assert "2 1, dépassé" in pdf_text(viewer.get(f"{url}pdf/?on=2025-12-31").content)


def test_a_claim_has_its_deadlines_and_loses_the_rebate(site, clerk):
    load(hta_outages=OUTAGES)
    run("recompute", "--until", "2025-04-01")
    form = {
        "reference": "R",
        "contract": site.pk,
        "type": "damage",
        "subject": "Four",
        "outage": site.outages.get(reference="LONG").pk,
        "occurred_on": "03/03/2025",
    }
    clerk.post("/hta/claim/add/", form)
    url = f"{Claim.objects.get().get_absolute_url()}change/"
    assert dues("2025-03-04")["The customer's declaration of damage is due"] == "2025-03-12"
    form |= {"declared_on": "13/03/2025", "requested_on": "20/03/2025", "amount_claimed": "2000"}
    assert "more than seven working days" in page_text(clerk.post(url, form, follow=True))
    assert dues("2025-03-21")["Answer the request"] == "2025-04-19"
    form |= {"answered_on": "01/04/2025", "amount_agreed": "1000", "talks_began_on": "28/04/2025"}
    assert "Compensation: €904.00" in page_text(clerk.post(url, form, follow=True))
    assert dues("2025-05-01")["Without an agreement, the negotiation has failed"] == "2025-06-13"
    assert "01/05/2025 Late Have the compensation approved, and pay it" in page_text(
        clerk.get("/deadlines/")
    )


def test_the_running_contracts_deadlines(site):
    assert dues("2027-09-15") == {
        "Last day for a notice of non-renewal": "2027-10-01",
        "Last day to ask for another tariff option": "2027-12-01",
        "Send the yearly continuity report": "2028-01-01",
        "Have a balance responsible party named": "2025-01-01",
    }


def test_a_complete_curve_is_mailed_once(site, mailoutbox):
    load(hta_contracts="reference,curve_email\nC,site@example.org")
    what = "Import the curve of 04/2025, which the customer gets by e-mail"
    assert dues("2025-05-01")[what] == "2025-05-06"
    for today in (date(2025, 5, 1), date(2025, 5, 2), date(2026, 2, 1)):
        curve_mails.mail_curves(today)
        work()
    ((_name, table, _type),) = (
        attachment for each in mailoutbox for attachment in each.attachments
    )
    assert table.splitlines()[1] == "2025-04-01T00:00:00+02:00;100000"
    assert what not in dues("2025-05-02")


def test_after_a_transfer_the_curve_goes_to_the_new_customer(site, mailoutbox):
    load(
        hta_contracts="reference,curve_email\nC,site@example.org",
        hta_amendments="reference,contract,type,effective_on,new_customer\n"
        "T,C,transfer,2025-04-01,B",
    )
    for today in (date(2025, 4, 1), date(2025, 5, 1)):
        curve_mails.mail_curves(today)
        work()
    assert [each.to for each in mailoutbox] == [["site@example.org"], ["b@example.org"]]


def test_an_end_shows_what_it_leaves_without_effect(site, viewer):
    load(hta_amendments="reference,contract,type,effective_on,months\nO,C,observation,2025-06-01,2")
    load(
        hta_suspensions="reference,contract,starts_on,reason\nS,C,2025-02-01,Impayé",
        hta_endings="reference,contract,type,notified_on\nF,C,termination,2025-02-20",
    )
    page = page_text(viewer.get(site.get_absolute_url()))
    assert "ends before these signed amendments take effect: O." in page
    assert "As things stand" not in page
    assert "Ended" in page_text(viewer.get("/hta/contract/"))
    assert not {
        "The customer's choice of powers is due",
        "Send the yearly continuity report",
    } & set(dues("2025-03-01"))


def record_claim(clerk, site, outage, **outcome):
    form = {
        "reference": f"R-{outage}",
        "contract": site.pk,
        "type": "damage",
        "subject": "Four arrêté",
        "outage": site.outages.get(reference=outage).pk,
        "occurred_on": "03/02/2025",
        "amount_claimed": "900",
        "answered_on": "01/07/2025",
    }
    assert clerk.post("/hta/claim/add/", form | outcome).status_code == 302


@pytest.fixture
def outages(site):
    load(
        hta_commitments="reference,contract,starts_on,zone\nK,C,2025-01-01,4",
        hta_outages="""
            reference,contract,started_at,ended_at,cause,announced_on,announced_until
            O1,C,2025-02-03 08:00,2025-02-03 08:10,network,,
            SWITCHING,C,2025-02-03 08:30,2025-02-03 08:40,network,,
            O2,C,2025-03-03 08:00,2025-03-03 09:00,network,,
            O3,C,2025-05-03 08:00,2025-05-03 09:00,network,,
            W1,C,2025-06-03 08:00,2025-06-03 09:00,works,2025-05-01,2025-06-03 18:00
            W2,C,2025-06-03 14:00,2025-06-03 15:00,works,,
        """,
    )


def continuity_of(site, client):
    response = client.get(f"{site.get_absolute_url()}continuity/?on=2025-12-31")
    return response.context["report"]


@pytest.mark.parametrize(
    ("outcome", "count"),
    [
        ({"amount_agreed": "500", "paid_on": "10/07/2025"}, 2),
        ({"amount_agreed": "500"}, 3),
        ({"amount_agreed": "0", "paid_on": "10/07/2025"}, 3),
    ],
)
def test_a_compensated_outage_no_longer_counts(site, outages, clerk, outcome, count):
    offers = continuity_of(site, clerk).offers
    record_claim(clerk, site, "O1", **outcome)
    report = continuity_of(site, clerk)
    (long,) = [it for it in report.tallies if it.what.startswith("Long") and it.limit]
    assert (long.count, long.is_breached) == (count, count > 2)
    assert report.outages[0][1] == ("Compensated" if count == 2 else "Long")
    # The yearly report still says what the site suffered (5.1.4.1).
    assert (report.tallies[0].count, report.offers) == (3, offers)


def test_compensating_one_cut_of_some_works_takes_those_works_out(site, outages, clerk):
    record_claim(clerk, site, "W2", amount_agreed="500", paid_on="10/07/2025")
    tallies = continuity_of(site, clerk).tallies
    assert [it.count for it in tallies if it.what == "Works outages"] == [0]
