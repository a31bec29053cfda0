import re
from hashlib import sha256

from playwright.sync_api import expect

from tests.live.installation import choose
from tests.support import CASES, pdf_text


def test_from_a_new_connection_to_its_letter(product, page):
    case = CASES / "extensions-annex/input"
    product.run("migrate")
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
    page.get_by_role("link", name="— Société B").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Télécharger le PDF").click()

    letter = download.value.path().read_bytes()
    assert "régler 250 000 F CFA" in pdf_text(letter)
    assert product.export("documents")[1]["sha256"] == sha256(letter).hexdigest()
    product.run("audit")
