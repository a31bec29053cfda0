"""What every list does, and the language of every page."""

import html
import re
from datetime import date
from io import BytesIO
from pathlib import Path

import polib
import pytest
from django.contrib import admin
from python_calamine import CalamineWorkbook

import quotepart
from quotepart.billing.models import Party
from quotepart.contracts.gas import models as gas
from quotepart.contracts.hta import models as hta
from quotepart.contracts.levy import models as levy
from quotepart.core.imports.kinds import kind_for_model
from quotepart.core.models import User
from tests.payments.support import invoice, on
from tests.support import form_errors, load, page_text, run
from tests.test_permissions import addresses

CATALOGUE = polib.pofile(Path(quotepart.__file__).parent / "locale/fr/LC_MESSAGES/django.po")
WORDING = re.compile(
    r"<(?:a|button|summary|h[1-3]|th|dt|label)\b[^>]*>(?:\s*<span.*?</span>)?([^<]+)"
)


def sheet(content):
    return CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize("language", ["fr", "en"])
def test_pages_keep_to_their_language_and_lists_import_back(sample, sign_in, tmp_path, language):
    reader = sign_in("administrator", language)
    english = {it.msgid.lower() for it in CATALOGUE}
    french = {it.msgstr.lower() for it in CATALOGUE}
    foreign = french - english if language == "en" else english - french
    foreign -= {
        "",
        *(name.lower() for names in User.objects.values_list("username", "name") for name in names),
    }
    strays, seen = set(), set()
    for url in ["/", *(url for _area, pattern, url in addresses() if "export" not in pattern)]:
        response = reader.get(url)
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            texts = {html.unescape(it).strip().lower() for it in WORDING.findall(response.text)}
            strays |= {(text, url) for text in texts & foreign}
            seen |= texts
    assert len(seen & (english if language == "en" else french)) > 100
    assert not strays

    (folder := tmp_path / "exports").mkdir()
    for model, pages in admin.site._registry.items():
        response = reader.get(pages.url("export"))
        content = response.getvalue()
        headings = sheet(content)[0]
        assert not [it for it in headings if it.lower() in foreign or "_" in it], model
        if (kind := kind_for_model(model)) and not kind.load:
            name = re.search(r'filename="(.*)"', response["Content-Disposition"])[1]
            (folder / name).write_bytes(content)
    counts = re.findall(r"(\d+) added, (\d+) changed", run("import_files", folder, "--dry-run").out)
    assert len(counts) > 25
    assert set(counts) == {("0", "0")}


def test_a_list_is_filtered_totalled_and_exported_as_shown(office, sign_in):
    viewer = sign_in("viewer", "fr")
    for day, net in (
        ("2025-02-28", 100),
        ("2025-03-01", 200),
        ("2025-03-31", 300),
        ("2025-04-01", 50),
    ):
        invoice(day, net=net)
    with on("2025-04-15"):
        page = viewer.get("/billing/document/?activity=ftth").text
    query = html.unescape(re.search(r'href="([^"]+)"[^>]*>Le mois dernier', page)[1])
    assert "2 lignes · 600,00 €" in page_text(viewer.get(f"/billing/document/{query}"))
    rows = sheet(viewer.get(f"/billing/document/export/{query}").getvalue())
    last = dict(zip(*rows[:2], strict=True))
    assert (len(rows), last["Émis le"], last["Tiers"], last["Total"]) == (
        3,
        date(2025, 3, 31),
        "Société A",
        360,
    )
    assert viewer.get("/billing/document/?activity=gas").context["cl"].result_count == 0


def test_a_long_list_has_pages_and_sorts_accents_in_place(db, viewer):
    names = ["Zinc", "Électricité", "Eau", *(f"Forge {number}" for number in range(50))]
    load(parties="\n".join(["reference,name", *(f"{name},{name}" for name in names)]))
    first = viewer.get("/billing/party/")
    assert [it.name for it in first.context["cl"].result_list[:2]] == ["Eau", "Électricité"]
    following = re.search(r'href="([^"]+)">Next page', first.text)[1]
    assert "Zinc" in page_text(viewer.get(f"/billing/party/{following}"))


def test_a_duplicate_names_the_row_that_exists(office, clerk):
    errors = form_errors(clerk.post("/billing/party/add/", {"reference": "A", "name": "Autre"}))
    assert errors == {"reference": "This exists already: Société A. Edit that one instead."}


def test_a_filter_that_a_link_set_is_named_and_a_wrong_one_is_dropped(street, viewer):
    run("recompute")
    party = Party.objects.get(reference="C")
    text = page_text(viewer.get("/billing/charge/", {"party": party.pk}))
    assert "Party Société C Show all Nothing matches" in text
    for query in (f"party={'9' * 30}", "status=zzz", "draft=x", "p=999"):
        response = viewer.get(f"/billing/charge/?{query}", follow=True)
        assert response.context["cl"].result_count == 2, query
    assert "does not exist" in page_text(viewer.get("/billing/charge/?colour=red", follow=True))
    draft = re.search(r'href="([^"]+\?draft=[^"]+)', viewer.get("/billing/document/drafts/").text)[
        1
    ]
    assert viewer.get(draft).context["cl"].result_count == 1


def test_a_choice_is_searched_by_its_label(db, sign_in):
    listed = sign_in("viewer", "fr").get("/ftth/price/", {"q": "ligne louee"}).context["cl"]
    assert "line.rental" in {each.item for each in listed.result_list}


def test_a_link_field_offers_its_create_button(clerk):
    assert re.search(r'id="add_id_party"[^>]*>Create<', clerk.get("/gas/contract/add/").text)


@pytest.mark.parametrize("model", [gas.Tariff, hta.Tariff, levy.Year])
def test_a_shipped_source_is_read_in_each_language(viewer, sign_in, model):
    french_reader = sign_in("viewer", "fr")
    shipped = {each.source: each for each in model.objects.all()}
    assert shipped
    for source, row in shipped.items():
        assert source in page_text(french_reader.get(row.get_absolute_url()))
        assert source not in page_text(viewer.get(row.get_absolute_url()))


def test_a_reference_price_shows_no_day(viewer):
    text = page_text(viewer.get("/ftth/price/"))
    assert ("reference price" in text, "1900" in text) == (True, False)
