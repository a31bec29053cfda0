"""What makes the parts one product."""

import re

import pytest
from django.contrib import admin
from django.test import Client

from quotepart.billing.models import Charge, Party
from quotepart.core.imports.kinds import kind_for_model
from quotepart.core.models import Job, User
from quotepart.extensions.models import Extension
from tests.support import bill, load, page_text, pending, run, work

FIRST_USER = {
    "username": "ana",
    "password1": "a long enough phrase",
    "password2": "a long enough phrase",
}


def test_only_an_empty_local_installation_takes_a_first_user(db, settings):
    browser = Client(headers={"Accept-Language": "en"})
    assert browser.get("/", follow=True).request["PATH_INFO"] == "/welcome/"
    settings.SITE_URL, local = "https://billing.example.org", settings.SITE_URL
    browser.post("/welcome/", FIRST_USER)
    assert not User.objects.exists()
    settings.SITE_URL = local
    assert "First steps" in page_text(browser.post("/welcome/", FIRST_USER, follow=True))
    Client().post("/welcome/", FIRST_USER | {"username": "second"})
    assert [user.role for user in User.objects.all()] == ["administrator"]


def test_activities_that_were_not_chosen_leave_the_menu(sign_in):
    administrator = sign_in("administrator")
    administrator.post("/core/preferences/add/", {"activities": ["gas"]})
    for url in ("/", "/core/upload/new/", "/billing/document/drafts/"):
        text = page_text(administrator.get(url))
        assert ("Gas" in text, "FTTH" in text, "connection" in text.lower()) == (
            True,
            False,
            False,
        ), url


def test_an_edit_that_corrects_a_document_says_so_first(street, clerk):
    bill()
    extension = Extension.objects.get()
    url = f"{extension.get_absolute_url()}change/"
    form = {
        "reference": "X",
        "length_m": 100,
        "cost": 12000,
        "currency": "EUR",
        "completed_on": "01/01/2020",
    }
    form |= {"_version": extension.stored_version(), "_save": ""}
    warning = page_text(clerk.post(url, form))
    assert re.search(r"DS-\S+, Société B: \+€800.00", warning)
    assert ("Saved." in warning, Extension.objects.get().cost, pending()) == (False, 10000, [])
    assert clerk.post(url, form | {"_confirmed": ""}).status_code == 302
    work()
    assert len(pending()) == 2
    harmless = form | {"reference": "Y", "_version": extension.stored_version()}
    assert clerk.post(url, harmless).status_code == 302


@pytest.mark.parametrize(
    "text", ["électricité", "LIEGE", "liège Electricite", "l'oeuvre", "L’ŒUVRE"]
)
def test_a_name_is_found_however_it_is_typed(viewer, text):
    load(parties="reference,name\nE,Électricité de l’Œuvre à Liège\nF,Liaisons électriques")
    assert (
        viewer.get("/search/", {"q": text}).url
        == Party.objects.get(reference="E").get_absolute_url()
    )
    assert viewer.get("/billing/party/", {"q": text}).context["cl"].result_count == 1


def test_a_failed_job_can_be_set_aside(manager):
    job = Job.objects.create(kind="issue", status="failed", sent_at="2020-01-01T00:00Z")
    assert "1 Failed jobs" in page_text(manager.get("/"))
    manager.post(f"{job.get_absolute_url()}retry/", {"dismiss": ""})
    assert "0 Failed jobs" in page_text(manager.get("/"))


def test_the_demo_is_found_explained_and_exported(sample, viewer, tmp_path):
    for text, expected in (
        ("autize", "HTA-001"),
        ("30001234567890", "HTA contracts"),
        ("5414489000001", "Quai des Usines"),
        ("FA-", "Iris Électricité"),
        ("no such thing", "Nothing matches"),
    ):
        assert expected in page_text(viewer.get("/search/", {"q": text}, follow=True)), text

    for charge in {each.kind: each for each in Charge.objects.exclude(scope=None)}.values():
        section = (
            viewer.get(charge.get_absolute_url())
            .text.partition('id="sources"')[2]
            .partition("</section>")[0]
        )
        links = re.findall(r'href="([^"#]+)', section.replace("&amp;", "&"))
        assert any(link.endswith("history/") for link in links), charge.kind
        for link in links[:6]:
            assert viewer.get(link).status_code == 200, link

    assert run("export", "reminders").out.splitlines()[1].split(",")[1:3] == [
        "reminder",
        "FONDERIE",
    ]
    assert "\nFA-" in run("export", "deliveries").out
    (folder := tmp_path / "exports").mkdir()
    for model, pages in admin.site._registry.items():
        if (kind := kind_for_model(model)) and pages.export and not kind.load:
            (folder / f"{kind.name}.xlsx").write_bytes(viewer.get(pages.url("export")).getvalue())
    counts = re.findall(r"(\d+) added, (\d+) changed", run("import_files", folder, "--dry-run").out)
    assert len(counts) > 25
    assert sum(int(changed) for _added, changed in counts) == 2, "the two that await approval"
    assert {added for added, _changed in counts} == {"0"}
