"""A whole month in the browser, and whether its pages can be used by everyone."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from quotepart.core.periods import add_months
from tests.live.installation import PASSWORD, choose
from tests.support import ISSUER, PARTIES


def registers(month):
    return {
        "issuer": ISSUER,
        "parties": PARTIES,
        "extensions": f"reference,length_m,cost,currency,completed_on\nX,100,10000,EUR,{month}",
        "connections": "reference,party,extension,connected_on,category,funds_extension\n"
        f"R-A,A,X,{month},domestic,yes\nR-B,B,X,{month},domestic,no",
        "ftth_zones": "reference,name\nZ,Zone",
        "ftth_pms": f"reference,zone,installed_on,covered_dwellings\nPM,Z,{month},100",
        "hta_tariffs": "code,valid_from,structure,management,metering,power_prices,"
        f"overrun_prices,usage_price,usage_exponent\nflat,{month},flat,120,120,12,1,60,0.8",
        "hta_contracts": "reference,party,point,starts_on,tariff,powers_kw\n"
        f"H,C,P,{month},flat,400",
        "curve-P": f"timestamp,kw,minutes\n{month},100,46080",
        "levy_years": f"year,coefficient\n{month.year},2",
        "levy_points": f"reference,voltage,starts_on,power_kva\nL,low,{month},9",
        "levy_suppliers": f"point,party,starts_on\nL,D,{month}",
        "gas_tariffs": "tariff,valid_from,currency,peak_cents,winter_cents,block_cents\n"
        f"1,{month},EUR,182,711.5,10",
        "gas_contracts": "reference,party,tariff,starts_on,provisional_rate_cents\n"
        f"G,B,1,{month},2",
    }


def upload(page, files):
    chosen = [
        {
            "name": f"{name}.csv",
            "mimeType": "text/csv",
            "buffer": re.sub(r"(?m)^ +", "", text).strip().encode(),
        }
        for name, text in files.items()
    ]
    page.locator("#id_tables").set_input_files(chosen)
    page.get_by_role("button", name="Aperçu").click()
    page.get_by_role("button", name=re.compile("^Confirmer")).click()
    expect(page.get_by_text("Les fichiers sont importés.")).to_be_visible()


def go(page, name):
    page.get_by_role("link", name="Accueil").first.click()
    expect(page.get_by_text("en cours de recalcul")).to_have_count(0)
    page.locator("#content").get_by_role("link", name=name).first.click()


def save(page):
    page.get_by_role("button", name="Enregistrer", exact=True).click()


def issue(page, count):
    go(page, "Documents à émettre")
    page.get_by_role("button", name="Émettre les documents cochés").click()
    expect(page.get_by_text(re.compile(rf"{count} documents? ser(a|ont) émis"))).to_be_visible()
    page.get_by_role("button", name="Confirmer et émettre").click()
    expect(page.get_by_text(f"Documents émis : {count}.")).to_be_visible()


def test_from_an_empty_installation_through_a_month_end(product, page):
    today = timezone.localdate()
    month = add_months(today.replace(day=1), -1)
    product.serve()
    page.goto(product.url)
    for name, value in (("username", "ana"), ("password1", PASSWORD), ("password2", PASSWORD)):
        page.locator(f"[name={name}]").fill(value)
    page.keyboard.press("Enter")

    page.get_by_role("link", name="Choisir vos activités").click()
    page.locator("#id_allows_self_approval").check()
    save(page)
    page.get_by_role("link", name="Importer vos registres").click()
    upload(page, registers(month))

    go(page, "Problèmes")
    page.get_by_role("link", name=re.compile("G n’a pas de relevé")).click()
    page.get_by_role("link", name="Nouveau relevé").click()
    page.locator("#id_month").fill(f"{month:%m/%Y}")
    page.locator("#id_volume_m3").fill("1 000")
    save(page)
    expect(page.locator("#charges")).to_contain_text("100,00")

    page.get_by_role("searchbox", name="Rechercher partout").fill("Zone")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Nouvel engagement").click()
    page.locator("#id_reference").fill("E")
    page.locator("#id_received_on").fill(f"{month:%d/%m/%Y}")
    page.locator("#id_rate_percent").fill("10")
    choose(page, "party", "Société A")
    save(page)
    go(page, "En attente d’approbation")
    page.get_by_role("link", name="E", exact=True).click()
    page.get_by_role("button", name="Approuver").click()

    issue(page, 6)
    go(page, "Documents à envoyer")
    page.get_by_role("button", name="Envoyer les documents cochés").click()
    expect(page.get_by_text("Dans le dossier outbox").locator("visible=true")).to_have_count(6)

    gas = next(row for row in product.export("documents") if row["total"] == "144.00")
    go(page, "Règlements à lettrer")
    page.get_by_role("link", name="Importer").click()
    upload(page, {"releve": f"Date;Libellé;Crédit\n{today:%d/%m/%Y};VIR {gas['number']};144,00"})
    page.get_by_role("searchbox", name="Rechercher partout").fill(gas["number"])
    page.keyboard.press("Enter")
    expect(page.locator(".qp-summary").first).to_contain_text("Soldé")
    expect(page.locator("#settlement")).to_contain_text("144,00")

    # From the amount to the reading behind it, which was wrong.
    page.get_by_role("link", name=re.compile(r"^100,00")).click()
    page.locator("#sources").get_by_role("link", name=f"G, {month:%m/%Y}").click()
    page.get_by_role("link", name="Modifier").click()
    page.locator("#id_volume_m3").fill("900")
    save(page)
    expect(page.locator("#content")).to_contain_text(re.compile(rf"{gas['number']}.*−12,00"))
    page.get_by_role("button", name="Enregistrer et rectifier").click()
    issue(page, 1)

    assert product.export("documents")[-1]["total"] == "-14.40"
    assert len(list((product.home / "outbox").glob("*.eml"))) == 6
    product.run("audit")


@pytest.mark.database_independent
def test_the_demos_pages_are_accessible_at_tablet_width_and_load_nothing_else(product, page):
    product.serve("--demo")
    complaints = []
    page.on(
        "request", lambda it: it.url.startswith((product.url, "data:")) or complaints.append(it.url)
    )
    page.on("console", lambda it: it.type == "error" and complaints.append(it.text))
    page.set_viewport_size({"width": 820, "height": 1100})
    product.sign_in(page, "administrator", re.search(r"demo-\w+", product.welcome)[0])
    pages = [
        *("/", "/search/?q=a", "/second-factor/", "/deadlines/", "/core/upload/new/"),
        *("/billing/party/", "/billing/party/1/", "/billing/party/add/", "/billing/charge/1/"),
        *("/billing/document/drafts/", "/billing/document/12/", "/extensions/extension/1/"),
        *("/extensions/connection/add/", "/ftth/zone/1/", "/hta/contract/1/", "/hta/amendment/1/"),
        *("/levy/point/13/", "/gas/contract/1/", "/gas/contract/simulator/"),
        *("/payments/payment/", "/payments/sepafile/prepare/", "/payments/balance/aged/"),
    ]
    for path in pages:
        assert page.goto(product.url + path).ok, path
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            complaints.append(f"{path} is too wide")
        complaints += [
            f"{path} {violation['id']} {violation['nodes'][0]['html'][:150]}"
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
    assert not complaints, "\n".join(complaints)
