"""Dwellings, offers and the GTR change from a day on, and earlier days keep their amounts."""

from datetime import date
from decimal import Decimal

import pytest

from quotepart.billing.models import Charge, Document, Notice
from quotepart.ftth.models import Engagement, Line, LineChange, Site, Zone
from tests.facturx_checks import failed_rules, xml_of
from tests.forms import submit
from tests.payments.support import on, pay_every_debt, to_pay_out
from tests.support import annex_rows, attempt, bill, load, page_text, refusal, run, work

LINES = "reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
ENGAGEMENTS = "reference,party,zone,received_on,rate_percent,terminated_on\n"
# These are the monthly prices from July 2024, at a rate of 10 %.
COFINANCED, RENTED, GTR = Decimal("5.554580"), Decimal("13.617857"), Decimal("10.823190")


def pending(**which):
    charges = Charge.objects.pending().filter(**which)
    return sorted((str(it.due_on), it.kind.removeprefix("ftth."), it.amount) for it in charges)


@pytest.fixture
def line(billing):
    load(ftth_lines=LINES + "L1,A,S1,O1,cofinanced,2025-02-01,,network")
    bill("--until", "2025-04-01")


@pytest.mark.parametrize(
    ("whole_months", "march"),
    [
        (
            "no",
            [
                ("2025-03-01", "line", -COFINANCED),
                ("2025-03-01", "line", Decimal("2.508520")),  # 14 days of 31
                ("2025-03-15", "gtr", Decimal("5.935298")),  # 17 days of 31
                ("2025-03-15", "rental", Decimal("7.467857")),
            ],
        ),
        ("yes", []),
    ],
)
def test_a_line_changes_by_the_day_or_on_the_next_first(line, viewer, whole_months, march):
    load(
        ftth_zones=f"reference,bills_whole_months\nZ,{whole_months}",
        ftth_lines="reference,changed_on,offer,gtr\nL1,2025-03-15,rented,yes",
    )
    run("recompute", "--until", "2025-04-01")
    april = [("gtr", GTR), ("line", -COFINANCED), ("rental", RENTED)]
    assert pending() == [*march, *(("2025-04-01", *each) for each in april)]
    shown = viewer.get(Line.objects.get().get_absolute_url()).context["charges"]
    assert set(shown) >= set(Charge.objects.pending().filter(amount__gt=0))
    assert "Z 10 % 0 1" in page_text(viewer.get(Line.objects.get().party.get_absolute_url()))


def test_a_line_that_never_started_cannot_change(line):
    change = "reference,changed_on,gtr\nL1,2025-03-01,yes"
    unstarted = "reference,starts_on,reported_on\nL1,,2025-01-10"
    assert "L1 needs a first day" in refusal(ftth_lines=unstarted, **{"ftth_lines-2": change})
    load(ftth_lines=change)
    assert "L1 needs a first day" in refusal(ftth_lines=unstarted)


def test_dwellings_that_come_and_go_are_billed_and_shared_on_their_day(zone, viewer):
    load(ftth_engagements=ENGAGEMENTS + "E2,B,Z,2020-06-15,5,")
    with on("2025-01-05"):
        bill()
    load(ftth_sites="reference,changed_on,dwellings\nS1,2025-02-10,14\nS1,2025-03-10,11")
    run("recompute")
    # A pays 2 × 18.77 a dwelling, and gets B's contribution of 0.15 × 18.77.
    assert pending(party__reference="A") == [
        ("2025-02-10", "connectable", Decimal("150.16")),
        ("2025-02-10", "droit_de_suite", Decimal("-11.262")),
        ("2025-03-10", "connectable", Decimal("-112.62")),
        ("2025-03-10", "droit_de_suite", Decimal("8.4465")),
    ]
    for day in ("2025-02-20", "2025-03-20"):
        with on(day):
            bill("--until", day)
        pay_every_debt(day)
    run("audit")
    # Everything is collected, so nothing stays held back.
    credit_notes = Document.objects.filter(balance__outstanding__lt=0)
    assert to_pay_out() == -sum(each.balance.outstanding.amount for each in credit_notes) > 0
    last = Document.objects.filter(party__reference="A", layout="ftth").first()
    assert (last.type, failed_rules(xml_of(last))) == ("credit_note", [])
    assert [(row["item"], row["quantity"]) for row in annex_rows(last)] == [
        ("S1 (changement du 10/03/2025)", "-3")
    ]
    assert "41 Connectable dwellings" in page_text(
        viewer.get(Zone.objects.get().get_absolute_url())
    )
    shown = viewer.get(Site.objects.get(reference="S1").get_absolute_url()).context["charges"]
    assert date(2025, 3, 10) in {charge.due_on for charge in shown}


def test_a_change_is_not_due_before_its_asset_or_after_a_termination(zone):
    load(
        ftth_engagements=ENGAGEMENTS + "E1,A,Z,2020-01-06,10,2022-01-01",
        ftth_sites="reference,available_on\nS1,2021-01-01",
        **{"ftth_sites-2": "reference,changed_on,dwellings\nS1,2020-08-01,12\nS1,2022-01-01,50"},
    )
    run("recompute")
    assert pending(due_on__gt="2020-05-04") == [("2021-01-01", "connectable", Decimal("450.48"))]


@pytest.fixture
def leaving(line):
    """A's engagement ends on 15 March, which is already billed."""
    load(ftth_engagements="reference,terminated_on\nE1,2025-03-15")
    return Engagement.objects.get()


def test_the_lines_of_an_operator_that_leaves_are_rented_from_that_day(leaving, clerk, viewer):
    advice = attempt("recompute", "--until", "2025-04-01").err
    assert "ended on 15/03/2025. Turn them into rented lines from that day" in advice
    url = Notice.objects.get().link
    assert "rented lines</button>" not in viewer.get(url).text
    assert viewer.post(f"{url}rent/").status_code == 403

    submit(clerk, clerk.get(url), "Turn them into rented lines")
    work()
    assert pending(due_on__lte="2025-04-01") == [
        ("2025-03-01", "line", -COFINANCED),
        ("2025-03-01", "line", Decimal("2.508520")),
        ("2025-03-15", "rental", Decimal("7.467857")),
        ("2025-04-01", "line", -COFINANCED),
        ("2025-04-01", "rental", RENTED),
    ]
    assert not Notice.objects.exists()
    assert LineChange.history.get().history_user == clerk.user
    again = page_text(clerk.post(f"{url}rent/", headers={"Referer": url}, follow=True))
    assert "No co-financed line is left" in again
    assert "Lines turned into rented ones: 1" in again


def test_only_the_lines_left_without_an_engagement_are_rented(leaving, clerk):
    load(
        ftth_engagements=ENGAGEMENTS + "E2,A,Z,2025-06-01,5,\nE3,B,Z,2020-01-06,5,",
        ftth_lines=LINES
        + "ENDED,A,S1,O2,cofinanced,2025-02-01,2025-03-15,network\n"
        + "RENTED,A,S1,O3,rented,2025-02-01,,network\n"
        + "LATER,A,S1,O4,cofinanced,2025-04-10,,network\n"
        + "COVERED,A,S1,O5,cofinanced,2025-06-01,,network\n"
        + "OTHER,B,S1,O6,cofinanced,2025-02-01,,network",
        **{"ftth_lines-2": "reference,changed_on,gtr\nL1,2025-03-15,yes"},
    )
    clerk.post(f"{leaving.get_absolute_url()}rent/")
    work()
    assert list(
        LineChange.objects.values_list("subject__reference", "changed_on", "offer", "gtr")
    ) == [
        ("L1", date(2025, 3, 15), "rented", True),
        ("LATER", date(2025, 4, 10), "rented", None),
    ]


def test_an_operator_that_goes_on_at_a_lower_rate_keeps_its_lines(leaving, clerk):
    load(ftth_engagements=ENGAGEMENTS + "E2,A,Z,2025-03-15,5,")
    run("recompute", "--until", "2025-04-01")
    assert "still co-financed" not in page_text(clerk.get(leaving.get_absolute_url()))
    assert pending(kind="ftth.line") == [("2025-04-01", "line", Decimal("5.825160") - COFINANCED)]


@pytest.mark.parametrize(("day", "is_warned"), [("14/03/2025", True), ("15/03/2025", False)])
def test_an_increase_before_a_termination_warns_that_it_ends_too(zone, viewer, day, is_warned):
    load(ftth_engagements="reference,terminated_on\nE1,2025-03-15")
    ending = Engagement.objects.get()
    step = {"zone": ending.zone_id, "party": ending.party_id, "rate_percent": 15}
    page = page_text(viewer.get("/ftth/engagement/simulator/", step | {"received_on": day}))
    assert ("terminated on 15/03/2025, which ends this step too" in page) == is_warned
