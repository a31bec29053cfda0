"""Importing from the browser."""

import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from quotepart.billing.models import Charge, Party
from quotepart.core.imports.kinds import IMPORT_KINDS
from quotepart.core.imports.uploads import delete_old_files
from quotepart.core.models import Upload
from tests.support import ISSUER, load, page_text, work


def send(client, **files):
    sent = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in files.items()]
    return client.post("/core/upload/new/", {"tables": sent})


def test_preview_then_confirmation(office, clerk):
    url = send(clerk, parties="reference,name\nA,Renamed\nE,<b>New</b>").url
    assert "Checking files" in page_text(clerk.get(url))
    work()

    preview = page_text(clerk.get(url))
    assert "New: 1 · Changed: 1 · Unchanged: 0 · Refused: 0" in preview
    assert "Société A → Renamed" in preview
    assert "<b>New</b>" in preview
    assert Party.objects.count() == 4

    for _double_click in range(2):
        clerk.post(f"{url}confirm/")
    work()
    assert "The files are imported" in page_text(clerk.get(url))
    assert Party.objects.get(reference="E").history.get().history_user == clerk.user


def test_an_import_is_followed_by_its_recomputation(street, clerk):
    url = send(clerk, connections="reference,offset_m\nR-B,50").url
    work()
    clerk.post(f"{url}confirm/")
    work()
    assert Charge.objects.get(party__reference="B").amount == 2000


def test_a_refused_file_says_why_in_the_senders_language_and_cannot_be_confirmed(sign_in):
    clerk = sign_in("clerk", "fr")
    url = send(clerk, tiers="référence;nom;siren\nA;Un;123456789").url
    work()
    assert "La clé de ce SIREN est fausse" in page_text(clerk.get(url))
    assert clerk.post(f"{url}confirm/").url == url
    work()
    assert not Party.objects.exists()


def test_confirming_checks_again_against_what_changed_since(street, clerk):
    url = send(clerk, connections="reference,offset_m\nR-B,90").url
    work()
    load(extensions="reference,length_m\nX,60")
    clerk.post(f"{url}confirm/")
    work()
    assert "R-B is past the end of X" in page_text(clerk.get(url))


def test_a_clerk_neither_sends_nor_confirms_a_managers_kind(clerk, manager):
    assert "Only a manager may import this" in page_text(send(clerk, issuer=ISSUER))
    url = send(manager, issuer=ISSUER).url
    work()
    assert clerk.post(f"{url}confirm/").status_code == 403


@pytest.mark.parametrize("language", ["fr", "en"])
def test_each_template_is_understood_by_its_own_import(sign_in, language):
    manager = sign_in("manager", language)
    kinds = [name for name, kind in IMPORT_KINDS.items() if kind.fields]
    assert len(kinds) > 25
    for kind in kinds:
        content = manager.get(f"/core/upload/template/{kind}/").getvalue()
        warnings = load(**{kind: content}).err.splitlines()
        assert warnings == [f"Warning: {kind}.csv: The file has no row below its header."]


def test_old_files_are_deleted(clerk):
    send(clerk, parties="reference,name\nA,Old")
    send(clerk, parties="reference,name\nA,Recent")
    recent, old = Upload.objects.all()
    os.utime(old.folder, (0, 0))
    delete_old_files()
    assert (recent.folder.exists(), old.folder.exists()) == (True, False)
