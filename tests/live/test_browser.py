import re
from decimal import Decimal
from hashlib import sha256
from textwrap import dedent

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from quotepart.core.periods import next_month
from tests.contracts.hta.conftest import TARIFFS
from tests.live.installation import PATIENCE, choose
from tests.support import CASES, ISSUER, PARTIES, pdf_text


def test_from_a_new_connection_to_its_letter(product, page):
    case = CASES / "extensions-annex/input"
    product.run(
        "import_files", *(case / f"{kind}.csv" for kind in ("issuer", "parties", "extensions"))
    )
    product.add_users("clerk", "manager")
    product.serve()

    product.sign_in(page, "clerk")
    for party, extension, day in (("A", "OA", "15/01/2018"), ("B", "AB", "15/07/2020")):
        page.get_by_role("link", name="Nouveau raccordement").click()
        page.get_by_label("Référence").fill(f"R-{party}")
        choose(page, "party", f"Société {party}")
        choose(page, "extension", extension)
        page.get_by_label("Date de raccordement").fill(day)
        page.get_by_label("Finance l’extension").check()
        page.get_by_label("Catégorie").select_option(label="Domestique")
        page.get_by_role("button", name="Enregistrer", exact=True).click()
    # No reload: the worker computes, and the page refreshes itself.
    expect(page.locator("#charges")).to_contain_text(re.compile(r"250\s000\sF\sCFA"))
    expect(page.get_by_text("en cours de recalcul")).to_have_count(0)

    product.sign_in(page, "manager")
    page.get_by_role("link", name="Documents à émettre").click()
    page.get_by_role("button", name="Émettre les documents cochés").click()
    page.get_by_role("button", name="Confirmer et émettre").click()
    page.get_by_role("link", name="— Société B").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Télécharger le PDF").click()

    letter = download.value.path().read_bytes()
    assert "régler 250 000 F CFA" in pdf_text(letter)
    assert product.export("documents")[1]["sha256"] == sha256(letter).hexdigest()
    product.run("audit")


@pytest.mark.database_independent
def test_from_a_submitted_engagement_to_its_invoice_and_credit_note(product, page):
    case = CASES / "ftth-cofinancing/input"
    product.run(
        "import_files", *(file for file in case.iterdir() if file.stem != "ftth_engagements")
    )
    engagements = product.home / "ftth_engagements.csv"
    engagements.write_text(
        "reference,party,zone,received_on,rate_percent\nE1,ALPHA,Z1,2019-05-20,15"
    )
    product.run("import_files", engagements)
    product.add_users("clerk", "manager")
    product.serve()

    product.sign_in(page, "clerk")
    page.get_by_text("Fibre (FTTH)").click()
    page.get_by_role("link", name="Engagements").click()
    page.get_by_role("link", name="Nouvel engagement").first.click()
    page.get_by_label("Référence").fill("E2")
    choose(page, "party", "Société BETA")
    page.locator("#id_zone").select_option(label="Z1")
    page.get_by_label("Date de réception").fill("14/09/2020")
    page.get_by_label("Taux total").fill("10")
    page.get_by_role("button", name="Enregistrer", exact=True).click()
    expect(page.locator("#approval")).to_contain_text("Un responsable doit l’approuver")

    product.sign_in(page, "manager")
    page.get_by_role("link", name="En attente d’approbation").click()
    page.get_by_role("link", name="E2").click()
    expect(page.locator("#shares")).to_contain_text(re.compile(r"ALPHA.*−1\s167,06", re.DOTALL))
    page.get_by_role("button", name="Approuver").click()
    page.get_by_role("link", name="Campagne").click()
    expect(page.get_by_text("en cours de recalcul")).to_have_count(0)
    page.get_by_role("button", name="Émettre les documents cochés").click()
    page.get_by_role("button", name="Confirmer et émettre").click()

    for document, words in (
        (r"AV-.* Société ALPHA", "État des quotes-parts"),
        (r"FA-.* Société BETA", "Contribution aux droits"),
    ):
        page.get_by_role("link", name=re.compile(document)).click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Télécharger le PDF").click()
        assert words in pdf_text(download.value.path().read_bytes())
        page.go_back()
    product.run("audit")


@pytest.mark.database_independent
def test_from_a_request_for_more_power_to_the_changed_invoice(product, page, tmp_path):
    start = timezone.localdate().replace(day=1)
    files = {
        "issuer": ISSUER,
        "parties": PARTIES,
        "hta_tariffs": TARIFFS,
        "hta_contracts": "reference,party,point,starts_on,tariff,powers_kw\n"
        f"C1,A,P,{start},flat,400",
        "curve-P": f"timestamp,kw,minutes\n{start},0,46080",
    }
    for kind, content in files.items():
        (tmp_path / f"{kind}.csv").write_text(dedent(content).strip())
    product.run("import_files", *tmp_path.glob("*.csv"))
    product.run("issue")
    product.add_users("clerk", "manager")
    server = product.serve()

    product.sign_in(page, "clerk")
    page.get_by_text("Accès au réseau HTA").first.click()
    page.get_by_role("link", name="Contrats").click()
    page.get_by_role("link", name="C1").click()
    page.get_by_role("link", name="Nouvel avenant").click()
    page.get_by_label("Référence").fill("AV1")
    page.locator("#id_type").select_option(label="Puissances souscrites")
    page.get_by_label("Nouvelles puissances").fill("415")
    page.get_by_role("button", name="Enregistrer", exact=True).click()
    expect(
        page.get_by_text(re.compile(r"\+15\skW\s: .*au moins 20\skW, art.\s4.4.1.1"))
    ).to_be_visible()
    page.get_by_label("Nouvelles puissances").fill("525")
    page.get_by_role("button", name="Enregistrer", exact=True).click()
    page.get_by_role("button", name="Soumettre").click()
    expect(page.locator("#approval")).to_contain_text("Un responsable doit l’approuver")
    amendment = page.url

    product.sign_in(page, "manager")
    page.get_by_role("link", name="En attente d’approbation").click()
    page.get_by_role("link", name="AV1").click()
    page.get_by_role("button", name="Approuver").click()
    expect(page.locator("#signature")).to_be_visible()

    product.sign_in(page, "clerk")
    page.goto(amendment)
    page.get_by_role("button", name="Figer le PDF").click()
    scan = {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"}
    page.locator("#id_scan").set_input_files(scan)
    page.get_by_role("button", name="Enregistrer la signature").click()
    expect(page.get_by_role("link", name="Exemplaire signé")).to_be_visible()

    # A running schedule would race with the commands that bill next month early.
    server.terminate()
    server.wait(PATIENCE)
    product.run("recompute", "--until", next_month(start))
    product.run("issue")
    assert [Decimal(each["net"]) for each in product.export("documents")] == [400, 525]
    product.run("audit")
