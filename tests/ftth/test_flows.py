from datetime import date
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.cache import cache

from quotepart.billing.models import Charge, Document, Party
from quotepart.core.db import caching
from quotepart.core.facts.deadlines import list_due_deadlines
from quotepart.core.imports.reference_data import install_after_migrations
from quotepart.ftth.models import Indexation, Line, Price, Zone
from tests.facturx_checks import failed_rules, xml_of
from tests.ftth.offer import PRICES
from tests.payments.support import on, pay_every_debt
from tests.support import (
    CASES,
    annex_rows,
    attempt,
    bill,
    by_kind,
    load,
    page_text,
    pdf_text,
    refusal,
    run,
)

LINES = "reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
LINKS = "reference,party,pm,length_km,fibres,ordered_on,extends\nN1,A,PM,3,6,2024-01-01,\n"
SERVICES = "reference,zone,item,starts_on,party,quantity,description,amount,works\n"


def items(document, kind):
    return {
        row["item"]: Decimal(row["amount"]) for row in annex_rows(document) if row["kind"] == kind
    }


@pytest.mark.parametrize(
    ("case", "until"), [("ftth-cofinancing", "2025-01-01"), ("ftth-lines", "2025-12-01")]
)
def test_every_document_of_the_cases_is_valid_and_matches_its_annex(db, case, until):
    for folder in ("input", "correction"):
        run("import_files", CASES / case / folder)
        bill("--until", until)
    assert {document.type for document in Document.objects.all()} == {"invoice", "credit_note"}
    for document in Document.objects.all():
        assert failed_rules(xml_of(document)) == []
        assert sum(Decimal(row["amount"]) for row in annex_rows(document)) == document.net.amount


def test_sites_make_one_charge_and_a_correction_lists_only_what_changed(zone):
    bill()
    assert Charge.objects.get(kind="ftth.connectable").quantity == 40
    assert items(Document.objects.first(), "ftth.connectable") == {
        "S1": Decimal("375.4"),
        "S2": Decimal("1126.2"),
    }

    load(ftth_sites="reference,dwellings\nS2,28")
    bill()
    credit = Document.objects.first()
    assert items(credit, "ftth.connectable") == {"S2": Decimal("-75.08")}
    assert "Site S2 (modification : logements). Quantité : 38 au lieu de 40" in pdf_text(
        credit.pdf.location.read_bytes()
    )


def test_droits_de_suite_have_their_own_credit_note_with_the_quotas(zone, viewer):
    load(
        ftth_engagements="reference,party,zone,received_on,rate_percent\nE2,B,Z,2020-06-15,5\nE3,C,Z,2021-02-01,5"
    )
    bill()
    credit = Document.objects.get(party__reference="B", type="credit_note")
    assert "0,91 × 5 = 4,55 14,55 31,2715 %" in pdf_text(credit.pdf.location.read_bytes())
    page = page_text(viewer.get(Zone.objects.get().get_absolute_url()))
    assert "2020 140 Société B 0.91 × 5 = 4.55 14.55 31.2715 % €67.63" in page
    assert "Engagement levels" in page


def test_queries_do_not_grow_with_the_network(billing, django_assert_max_num_queries):
    rows = "\n".join(f"L{n},A,S1,O{n},cofinanced,2024-07-01,,network" for n in range(400))
    load(ftth_lines=LINES + rows)
    with django_assert_max_num_queries(60):
        run("recompute", "--until", "2024-07-01")
    assert Charge.objects.count() == 4


def test_part_months_are_prorated_unless_the_zone_says_otherwise(billing, viewer):
    load(ftth_lines=LINES + "L1,A,S1,O1,cofinanced,2024-09-16,2024-10-11,network")
    run("recompute")
    assert by_kind()["maintenance"] == Decimal("0.475") + Decimal("0.306452")
    load(ftth_zones="reference,bills_whole_months\nZ,yes")
    run("recompute")
    assert by_kind()["maintenance"] == Decimal("1.90")
    assert "Z 10 % 0 0" in page_text(
        viewer.get(Party.objects.get(reference="A").get_absolute_url())
    )


def test_a_correction_never_names_a_competitors_line(billing):
    load(ftth_lines=LINES + "L1,A,S1,O1,cofinanced,2024-07-01,,network")
    bill("--until", "2024-08-01")
    load(
        ftth_lines=LINES
        + "SECRET,B,S1,O2,rented,2024-07-01,,network\n"
        + "L1,A,S1,O1,cofinanced,2024-07-01,2024-08-01,network"
    )
    run("recompute", "--until", "2024-08-01")
    cause = Charge.objects.exclude(corrects=None).first().cause
    assert ("L1" in cause, "SECRET" in cause) == (True, False)


def test_a_restitution_waits_for_the_takeovers_payment(billing, viewer):
    load(
        ftth_lines=LINES
        + "L1,A,S1,O1,cofinanced,2024-07-01,2024-09-01,network\nL2,B,S1,O1,rented,2024-09-01,,"
    )
    bill("--until", "2024-09-01")
    assert Charge.objects.pending().get().kind == "ftth.restitution"
    assert "held until a payment of the takeover" in page_text(
        viewer.get("/billing/document/drafts/")
    )

    load(ftth_lines="reference,takeover_paid_on\nL2,2024-10-01")
    bill("--until", "2024-10-01")
    credit = Document.objects.get(layout="ftth.restitution")
    assert (credit.party.reference, credit.net.amount) == ("A", Decimal("-270.42"))
    assert failed_rules(xml_of(credit)) == []


@pytest.mark.parametrize(
    ("line", "cause", "missing"),
    [
        ("L2,B,S1,O2,cofinanced,2024-07-01,,network", "B has co-financed lines such as L2", "line"),
        ("L2,B,S1,O2,rented,2024-07-01,,", "L2 needs its field “built by”", "activation"),
    ],
)
def test_a_problem_holds_back_only_what_depends_on_it(billing, line, cause, missing):
    load(ftth_lines=f"{LINES}L1,A,S1,O1,cofinanced,2024-07-01,,network\n{line}")
    assert cause in attempt("recompute", "--until", "2024-07-01").err
    assert missing in by_kind("A")
    assert missing not in by_kind("B")
    assert by_kind("B")["maintenance"] == Decimal("0.95")


def test_the_information_fee_is_due_on_the_order_report(billing, viewer):
    load(
        ftth_lines="reference,party,site,outlet,offer,reported_on,starts_on,built_by\n"
        "L1,A,S1,O1,rented,2024-07-20,2024-08-01,operator\n"
        "NEVER,B,S1,O1,rented,2024-07-25,,operator\n"
        "FREE,C,S1,O2,rented,2024-07-25,,network"
    )
    bill("--until", "2024-08-01")
    fees = Charge.objects.filter(kind="ftth.information_fee").order_by("due_on")
    assert [(str(it.due_on), it.amount) for it in fees] == [("2024-07-20", 5), ("2024-07-25", 5)]
    assert (by_kind("B"), by_kind("C")) == ({"information_fee": 5}, {})
    assert Charge.objects.get(kind="ftth.activation").due_on == date(2024, 8, 1)
    page = viewer.get(Line.objects.get(reference="NEVER").get_absolute_url())
    assert page.context["charges"] == [fees[1]]


def test_a_paid_takeover_gives_a_month_to_issue_the_restitution(billing):
    def list_deadlines():
        cache.clear()
        return [(str(it.day), it.party) for it in list_due_deadlines(date(2024, 10, 1))]

    load(
        ftth_lines=LINES
        + "L1,A,S1,O1,cofinanced,2024-07-01,2024-09-01,network\nL2,B,S1,O1,rented,2024-09-01,,"
    )
    with on("2024-09-01"):
        bill()
    assert list_deadlines() == []
    pay_every_debt("2024-09-20")
    run("recompute", "--until", "2024-09-20")
    assert list_deadlines() == [("2024-10-20", "Société A")]
    load(ftth_lines="reference,takeover_paid_on\nL2,2024-09-05")
    assert list_deadlines() == [("2024-10-05", "Société A")]
    bill("--until", "2024-09-20")
    assert list_deadlines() == []


def test_maintenance_has_no_price_before_july_2024(zone):
    load(ftth_lines=LINES + "L1,A,S1,O1,rented,2024-06-01,,network")
    assert "has no price before 01/07/2024" in attempt("recompute", "--until", "2024-07-01").err
    assert by_kind()["rental"] == Decimal("13.197123") + Decimal("13.617857")
    assert by_kind()["maintenance"] == Decimal("0.95")


def test_an_old_index_is_a_warning(zone):
    load(ftth_engagements="reference,party,zone,received_on,rate_percent\nE2,B,Z,2024-07-01,5")
    assert "of 2023, which is over a year old" in run("recompute").err


def test_after_25_years_prices_fall_with_the_rights_left(zone):
    load(
        ftth_sites="reference,pm,installed_on,dwellings\nS3,PM,2045-04-01,1",
        ftth_services=SERVICES + "Q,Z,quote,2045-04-01,B,1,Dévoiement,1000,civil",
    )
    assert "enter the end of rights of Z" in attempt("recompute", "--until", "2045-04-01").err
    load(ftth_zones="reference,rights_end_on\nZ,2055-04-01")
    run("recompute", "--until", "2045-04-01")
    amounts = (
        Charge.objects.filter(due_on__year=2045).order_by("kind").values_list("amount", flat=True)
    )
    assert list(amounts) == [Decimal("20.315128"), 200]


def test_services_one_off_monthly_and_shared(billing):
    load(
        ftth_services=SERVICES
        + "V1,Z,service.study.mobile,2024-08-01,A,2,,,\n"
        + "V2,Z,service.bram.maintenance,2024-07-01,D,3,,,\n"
        + "V3,Z,repair.cleaning,2024-08-01,,1,,,"
    )
    assert "Nobody pays for V3" in attempt("recompute", "--until", "2024-08-01").err
    load(ftth_service_shares="service,party,weight\nV3,A,1\nV3,B,1\nV3,C,1")
    bill("--until", "2024-08-01")
    assert [str(by_kind(party)["service"]) for party in "ABCD"] == [
        "617.79226",
        "33.33",
        "33.33",
        "8.701842",
    ]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {
                "ftth_lines": LINES
                + "L1,A,S1,O,rented,2024-01-01,2024-03-02,\nL2,B,S1,O,rented,2024-03-01,,"
            },
            "overlap on the outlet O",
        ),
        (
            {
                "ftth_lines": LINES
                + "L1,A,S1,O,rented,2024-01-01,2024-03-01,\nL2,B,S2,O,rented,2024-03-01,,"
            },
            "on two sites",
        ),
        ({"ftth_lines": LINES + "L1,A,S1,O,rented,2024-01-01,2024-01-01,"}, "must be after"),
        (
            {"ftth_sites": "reference,available_on\nS1,2002-01-01"},
            "cannot be before “installed on”",
        ),
        ({"ftth_lines": LINES + "L1,A,S1,O,rented,,,"}, "unless the order was reported"),
        (
            {
                "ftth_lines": "reference,party,site,outlet,offer,starts_on,reported_on\n"
                "L1,A,S1,O,rented,2024-01-01,2024-01-02"
            },
            "cannot be before “order report sent on”",
        ),
        ({"ftth_links": LINKS + "N2,A,PM,3,7,2024-01-01,"}, "6 fibres at most"),
        ({"ftth_links": LINKS + "N2,A,PM,3,7,2024-02-01,N1"}, "more than 12 fibres"),
        ({"ftth_links": LINKS + "N2,B,PM,3,1,2024-02-01,N1"}, "the operator and the PM"),
        ({"ftth_links": LINKS + "N2,A,PM,3,1,2023-02-01,N1"}, "ordered before"),
        (
            {"ftth_services": SERVICES + "V,Z,quote,2024-01-01,A,1,Visite,,"},
            "“amount”: A value is required",
        ),
        (
            {"ftth_prices": "item,valid_from,amount\nline.cofinanced.5,2025-01-01,6.37"},
            "above its ceiling",
        ),
    ],
)
def test_refusals(zone, files, cause):
    assert cause in refusal(**files)


def test_migrating_again_keeps_edited_and_deleted_prices(db):
    load(ftth_prices="item,valid_from,amount\nline.gtr,2024-07-01,11")
    Price.objects.get(item="repair.plug").delete()
    count = Price.objects.count()
    install_after_migrations(apps.get_app_config("ftth"))
    assert Price.objects.count() == count
    assert Price.objects.get(item="line.gtr", valid_from="2024-07-01").amount == 11


def test_grids_show_the_prices_of_a_day(viewer):
    assert "Covered dwelling 7.049769" in page_text(viewer.get("/ftth/price/grids/?day=2022-09-01"))


def test_the_yearly_indexation(manager, clerk):
    page = "/ftth/indexation/next/"
    assert "needs the wage index of June 2024" in page_text(manager.get(page))
    load(ftth_indices="series,year,value\nwages,2024,154.50")
    assert "= 1.10578" in page_text(manager.get(page))

    lowered = {"valid_from": "2025-07-01", "factor": "1.1"}
    assert "1.10578 at most" in page_text(manager.get(page, lowered | {"factor": "1.2"}))
    assert "not a rate of increase" in page_text(manager.get(page, lowered | {"factor": "0.025"}))
    assert clerk.post(page, lowered).status_code == 403
    for _double_click in range(2):
        manager.post(page, lowered)
    grid = dict(Price.objects.filter(valid_from="2025-07-01").values_list("item", "amount"))
    assert (grid["line.cofinanced.5"], grid["line.rental"]) == (Decimal("5.895"), Decimal("13.815"))
    # These were never indexed, so they take one year's change: 1.1 / 1.082319.
    assert (grid["fee.information"], grid["line.maintenance"], grid["repair.door"]) == (
        Decimal("5.081681"),
        Decimal("0.965519"),
        Decimal("508.168109"),
    )
    kept = {item.partition(".")[0] for item in {each.item for each in PRICES} - grid.keys()}
    assert (kept, "line.duct" in grid) == ({"activation", "cap", "line"}, False)
    assert Indexation.objects.count() == 5


def test_a_zones_kept_figures_follow_its_facts(office, viewer, monkeypatch):
    monkeypatch.setattr(caching, "_SLOW_S", -1)
    load(ftth_zones="reference,name\nK,Zone")
    url = Zone.objects.get(reference="K").get_absolute_url()
    for dwellings in (10, 25):
        load(ftth_pms=f"reference,zone,installed_on,covered_dwellings\nP,K,2024-01-01,{dwellings}")
        for _twice in range(2):
            assert f"{dwellings} Covered dwellings" in page_text(viewer.get(url))


def test_a_lines_page_lists_only_the_fees_of_its_own_order(billing, viewer):
    load(
        ftth_sites="reference,third_party_cabling\nS2,yes",
        ftth_lines="reference,party,site,outlet,offer,starts_on,built_by\n"
        "BUILT,A,S1,O1,rented,2025-02-01,network\nTHIRD,A,S2,O2,rented,2025-02-01,",
    )
    run("recompute", "--until", "2025-02-01")
    built, third = (page_text(viewer.get(it.get_absolute_url())) for it in Line.objects.all())
    assert ("mise en service" in built, "de fourniture" in built) == (True, False)
    assert ("mise en service" in third, "de fourniture" in third) == (False, True)
