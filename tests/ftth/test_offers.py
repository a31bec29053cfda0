"""An offer is data: a second, made-up one is billed beside the shipped one."""

from decimal import Decimal

import pytest
from django.apps import apps

from quotepart.billing.models import Charge, Document, Party
from quotepart.core.imports.reference_data import install_after_migrations
from quotepart.ftth.models import Offer, Price, Zone
from tests.forms import submit
from tests.payments.support import invoice
from tests.support import (
    attempt,
    bill,
    by_kind,
    form_errors,
    load,
    page_text,
    pdf_text,
    refusal,
    run,
    work,
)

ENGAGEMENTS = "reference,party,zone,received_on,rate_percent\n"
SERVICES = "reference,zone,item,starts_on,party,description,amount,works,currency\n"


@pytest.fixture
def second(zone):
    """Load an offer in Swiss francs, whose every figure differs, and a zone under it."""
    prices = {
        **{"dwelling.covered": 20, "dwelling.connectable": 50, "link.reference.short.1": 1000},
        **{"line.cofinanced.4": 7, "line.cofinanced.8": 6, "line.maintenance": 1},
        **{"activation.operator": 200, "activation.network": 200},
        **{"fee.information": 2, "fee.takeover": 3},
    }
    load(
        ftth_offers="reference,name,currency,tranche_percent,top_rate_percent,"
        "contribution_percent,wage_share_percent,indexation_percent,ex_post_table,discount_table,"
        "link_table,takeover_table,full_price_years,line_life_years,civil_life_years\n"
        "ALPES,Offre des Alpes,CHF,4,8,20,0,50,1/1.6/2,1/0.5/0.25,1/3,0.8/0.4,5,10,40",
        ftth_prices="offer,item,valid_from,amount\n"
        + "\n".join(f"ALPES,{item},2019-01-01,{amount}" for item, amount in prices.items()),
        ftth_zones="reference,name,offer,rights_end_on\nY,Sud,ALPES,2031-01-01",
        ftth_pms="reference,zone,installed_on,covered_dwellings,commercial_on\n"
        "PY,Y,2021-01-10,100,2021-01-10",
        ftth_sites="reference,pm,installed_on,dwellings\nSY,PY,2021-01-10,10",
        ftth_engagements=ENGAGEMENTS
        + "Y1,B,Y,2020-06-01,8\nY2,C,Y,2021-06-15,4\nY3,D,Y,2022-12-01,12",
    )
    return Offer.objects.get(reference="ALPES")


def test_two_offers_are_billed_side_by_side(second, viewer):
    load(
        ftth_lines="reference,party,site,outlet,offer,starts_on,outlet_installed_on\n"
        "L,D,SY,O,cofinanced,2023-01-01,2022-07-01",
        ftth_links="reference,party,pm,length_km,fibres,ordered_on\nN,D,PY,1,1,2021-04-01",
    )
    bill("--until", "2023-01-01")
    assert by_kind("A") == {"covered": 1382, "connectable": Decimal("1501.6")}
    # One tranche of 4 % costs 2,000 + 500. The contribution is 20 % of that, and wages do not
    # count. B gets all of C's 500, then 8 / (8 + 0.5 × 4) of D's 1,500.
    assert by_kind("B") == {"covered": 4000, "connectable": 1000, "droit_de_suite": -1700}
    # Six months give 1.3, and 24 months give 2.
    assert by_kind("C") == {
        **{"covered": 2600, "connectable": 650, "contribution": 500, "droit_de_suite": -300}
    }
    assert by_kind("D") == {
        **{"covered": 12000, "connectable": 3000, "contribution": 1500},
        **{"line": 6, "maintenance": 1, "link": 1500},
        **{"takeover": 120, "takeover_fee": 3, "information_fee": 2},
    }
    currencies = set(Document.objects.values_list("party__reference", "currency"))
    assert currencies == {("A", "EUR"), ("B", "CHF"), ("C", "CHF"), ("D", "CHF")}
    explained = Charge.objects.get(party__reference="D", kind="ftth.covered").explanation
    assert ("× 12/4" in explained, "CHF" in explained) == (True, True)
    shown = [
        *(pdf_text(it.pdf.location.read_bytes()) for it in Document.objects.filter(currency="CHF")),
        page_text(viewer.get(Zone.objects.get(reference="Y").get_absolute_url())),
    ]
    # The law sets the recovery indemnity in euros.
    assert [text for text in shown if "€" in text.replace("40 €", "")] == []
    run("audit")


def test_an_offer_has_its_own_degressivity_and_may_have_no_contribution(second):
    load(
        ftth_offers="reference,contribution_percent\nALPES,0",
        ftth_services=SERVICES
        + "Q1,Y,quote,2026-02-01,C,Dévoiement,1000,civil,CHF\n"
        + "Q2,Z,quote,2026-02-01,A,Dévoiement,1000,civil,EUR",
    )
    run("recompute", "--until", "2026-02-01")
    assert by_kind("C") == {"covered": 2600, "connectable": 650, "service": 1000 * 4 // 40}
    assert by_kind("A")["service"] == 1000


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"ftth_engagements": ENGAGEMENTS + "E,A,Y,2023-01-01,10"}, "must be a multiple of 4"),
        ({"ftth_zones": "reference,offer\nZ,ALPES"}, "E1 gives 10 %"),
        ({"ftth_offers": "reference,tranche_percent\nALPES,8"}, "Y2 gives 4 %"),
        ({"ftth_offers": "reference,top_rate_percent\nALPES,10"}, "a multiple of the tranche"),
        ({"ftth_offers": "reference,discount_table\nALPES,1/0"}, "more than zero"),
        ({"ftth_services": SERVICES + "Q,Y,quote,2024-01-01,A,Visite,90,,"}, "billed in CHF"),
        (
            {
                "ftth_lines": "reference,party,site,outlet,offer,starts_on,subcontract_amount\n"
                "L,B,SY,O,rented,2024-01-01,300"
            },
            "The amount of L is in EUR",
        ),
    ],
)
def test_what_does_not_fit_the_offer_is_refused(second, files, cause):
    assert cause in refusal(**files)


def test_an_amount_is_held_back_if_its_offer_takes_another_currency(second):
    load(ftth_services=SERVICES + "Q,Y,quote,2024-01-01,A,Visite,90,,CHF")
    load(ftth_offers="reference,currency\nALPES,EUR")
    assert "The amount of Q is in CHF" in attempt("recompute").err
    assert "service" not in by_kind("A")


def test_a_file_that_names_no_offer_is_for_the_shipped_one(second):
    load(ftth_prices="item,valid_from,amount,offer\nline.gtr,2025-01-01,11,")
    load(ftth_prices="item,valid_from,amount\nline.gtr,2025-01-01,12")
    added = Price.objects.filter(valid_from="2025-01-01")
    assert list(added.values_list("offer__reference", "amount")) == [("DEUX-SEVRES", 12)]


def test_a_new_offer_starts_as_a_copy_and_shipped_prices_never_join_it(db, manager):
    shipped = Offer.objects.get()
    assert manager.get(f"{shipped.get_absolute_url()}delete/").status_code == 403
    typed = {"reference": "DEUX-SEVRES", "name": "Copie", "original": shipped.pk}
    assert "exists already" in form_errors(manager.post("/ftth/offer/add/", typed))["reference"]
    manager.post("/ftth/offer/add/", typed | {"reference": "COPY"})
    new = Offer.objects.get(reference="COPY")
    grids = [sorted(it.prices.values_list("item", "valid_from", "amount")) for it in (new, shipped)]
    assert (new.terms, new.indexations.count(), grids[0]) == (shipped.terms, 4, grids[1])

    shipped.reference = "RENAMED"
    shipped.save()
    install_after_migrations(apps.get_app_config("ftth"))
    assert Price.objects.count() == 2 * len(grids[0])
    shipped.delete()
    install_after_migrations(apps.get_app_config("ftth"))
    assert (Offer.objects.get(), Price.objects.count()) == (new, len(grids[0]))


def test_each_operator_is_told_of_its_offers_new_grid(second, manager, clerk, mailoutbox):
    load(
        ftth_indices="series,year,value\nwages,2024,150\nwages,2025,156",
        ftth_indexations="offer,valid_from,factor\nALPES,2025-07-01,1",
        ftth_engagements="reference,terminated_on\nY2,2026-01-01",
        parties="reference,email\nD,",
    )
    proposal = manager.get("/ftth/indexation/next/", {"offer": second.pk})
    assert "1 × (1 + 50 % × (156 / 150 − 1)) = 1.02" in page_text(proposal)
    page = submit(manager, submit(manager, proposal, "Calculate"), "Accept this grid")
    assert "Société B b@example.org Letter (PDF) Société D No e-mail" in page_text(page)
    assert ("Société A" in page.text, "Société C" in page.text) == (False, False)
    assert set(Price.objects.filter(valid_from="2026-07-01").values_list("offer")) == {(second.pk,)}

    url = f"{second.get_absolute_url()}notices/"
    stranger = Party.objects.get(reference="A")
    assert clerk.get(url, {"party": stranger.pk}).status_code == 404
    assert clerk.post(f"{url}send/").status_code == 403
    submit(manager, page, "Send the notices")
    work()
    (mail,) = mailoutbox
    letter = pdf_text(mail.attachments[0][1])
    assert mail.to == ["b@example.org"]
    assert "Logement couvert 20,00 CHF 20,40 CHF" in letter
    assert "200,00" not in letter, "activation is not indexed"
    assert "Notice of the prices of 01/07/2026 sent to Société B" in page_text(clerk.get(url))

    again = submit(manager, page, "Send the notices")
    work()
    assert ("sent already" in page_text(again), len(mailoutbox)) == (True, 1)
    submit(manager, manager.get(url), "Send again")
    work()
    assert len(mailoutbox) == 2


def test_a_billed_offer_keeps_its_currency(office):
    invoice("2025-03-03")
    assert "were billed in EUR" in refusal(ftth_offers="reference,currency\nDEUX-SEVRES,XOF")
