"""Notes and files: adding, reading, withdrawing, and what becomes of them with their object."""

import errno
from contextlib import nullcontext
from hashlib import sha256
from unittest.mock import patch
from zipfile import ZipFile

import pytest
from django.contrib import admin
from django.db import OperationalError, connection, transaction
from lxml import html

from quotepart.billing.models import Party
from quotepart.core.backups import restoring, writing
from quotepart.core.models import Note
from quotepart.core.notes import actions
from quotepart.core.notes.files import MAX_FILE_BYTES
from quotepart.core.roles import Role
from tests.core.notes.support import PDF, add, download, withdraw
from tests.support import attempt, page_text, run


@pytest.fixture
def party(office):
    return Party.objects.get(reference="A")


@pytest.fixture
def stored(settings):
    return lambda: sorted((settings.MEDIA_ROOT / "notes").glob("*"))


def test_parties_documents_extensions_and_contracts_take_notes():
    admins = admin.site._registry.items()
    assert {model._meta.label_lower for model, pages in admins if pages.takes_notes} >= {
        *("billing.party", "billing.document", "extensions.extension"),
        *("hta.contract", "gas.contract", "ftth.engagement", "levy.point"),
    }


def test_a_clerk_adds_and_a_viewer_reads(party, clerk, viewer, stored, monkeypatch):
    name = "Bon n°1; <b>é.PDF"
    page = add(clerk, party, "Called <b>twice</b>\r\nNo answer", name)
    note = Note.objects.get()
    assert (note.text, note.author) == ("Called <b>twice</b>\nNo answer", clerk.user)
    assert (stored(), note.sha256) == ([note.location], sha256(PDF).hexdigest())
    assert "Bon" not in note.path
    # A refresh replaces #live, and would wipe a form that stood in it.
    forms = html.fromstring(page.text).xpath("//textarea[@name='text']")
    assert [each.xpath("ancestor::*[@id='live']") for each in forms] == [[]]

    text = page_text(viewer.get(party.get_absolute_url()))
    assert all(each in text for each in ("Notes (1)", "Called <b>twice</b>", name))
    assert not any(each in text for each in ("Add the note", "Withdraw"))
    assert add(viewer, party, "Mine").status_code == 403
    assert withdraw(viewer, party, note).status_code == 403

    file = download(viewer, party, note)
    assert file.getvalue() == PDF
    assert file["Content-Type"] == "application/octet-stream"
    assert file["X-Content-Type-Options"] == "nosniff"
    assert file["Content-Security-Policy"].startswith("sandbox;")
    encoded = "Bon%20n%C2%B01%3B%20%3Cb%3E%C3%A9.PDF"
    assert file["Content-Disposition"] == f"attachment; filename*=utf-8''{encoded}"
    other = Party.objects.get(reference="B")
    assert "no longer here" in page_text(download(viewer, other, note))
    monkeypatch.setattr(Party, "seen_by", Role.CLERK, raising=False)
    assert download(viewer, party, note).status_code == 403


def test_a_refusal_names_its_cause_keeps_the_text_and_saves_nothing(
    party, clerk, stored, monkeypatch
):
    monkeypatch.setattr(actions, "MAX_FILES", 1)
    monkeypatch.setattr(actions, "MAX_NOTES", 2)
    longest = "a\r\n" * 2499 + "aa"
    add(clerk, party, longest, "largest.pdf", PDF.ljust(MAX_FILE_BYTES))
    [kept] = stored()

    def check_refused(cause, text, *file):
        page = add(clerk, party, text, *file)
        assert cause in page_text(page)
        assert html.fromstring(page.text).get_element_by_id("note-text").value == text
        assert stored() == [kept]

    check_refused("Write a note, or choose a file", " ")
    check_refused("5,000 characters at most, and this one has 5,001", "a" * 5001, "a.pdf")
    check_refused("limit of 10 MB", "Typed", "a.pdf", PDF.ljust(MAX_FILE_BYTES + 1))
    check_refused("“a.pdf” is empty", "Typed", "a.pdf", b"")
    check_refused("not of an accepted type", "</textarea>", "a.html", b"<p>")
    check_refused("“a.png” is not PNG", "Typed", "a.png")
    check_refused("limit of 1 files", "Typed", "a.pdf")
    with patch("os.fsync", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        check_refused("No space left on device", "Typed", "a.pdf")
    add(clerk, party, "Second")
    check_refused("just added this note", "Second")
    check_refused("limit of 2 notes", "Third")
    assert Note.objects.count() == 2


def test_a_failed_commit_leaves_no_file(party, clerk, stored):
    # Inside a test, the action's transaction is a savepoint.
    lost = [OperationalError("the database is away"), None]
    with patch.object(connection, "savepoint_commit", side_effect=lost):
        assert add(clerk, party, "Typed", "a.pdf").status_code == 503
    assert (Note.objects.count(), stored()) == (0, [])


def test_its_author_or_a_manager_withdraws_a_note(
    party, clerk, manager, sign_in, stored, django_capture_on_commit_callbacks
):
    add(clerk, party, "First text", "order.pdf")
    page = add(clerk, party, "Second text")
    second, first = Note.objects.all()
    colleague = sign_in(Role.CLERK, username="colleague")
    for client, reason, cause in ((colleague, "No", "Only its author"), (clerk, " ", "the reason")):
        assert cause in page_text(withdraw(client, party, first, reason))

    assert f"/notes/{second.pk}/withdraw/" in page.text
    withdraw(clerk, party, second, "A typing mistake")
    with django_capture_on_commit_callbacks(execute=True):
        text = page_text(withdraw(manager, party, first))
        assert stored() == [first.location], "the file stays until the commit"
    assert stored() == []
    assert not any(each in text for each in ("First text", "Second text"))
    assert f"manager Note withdrawn ({first}) Wrong customer" in text
    assert f"clerk Note withdrawn ({second}) A typing mistake" in text
    for page in (withdraw(manager, party, first), download(manager, party, first)):
        assert "no longer here" in page_text(page)


def test_notes_prevent_a_deletion_until_they_are_moved_or_withdrawn(party, clerk):
    survivor = Party.objects.get(reference="B")
    add(clerk, party, "Keep me", "order.pdf")
    deletion = f"{party.get_absolute_url()}delete/"
    text = page_text(clerk.post(deletion, {"post": "yes"}))
    assert "cannot be deleted" in text
    assert "order.pdf" in text

    assert actions.move_notes(party, survivor) == 1
    assert download(clerk, survivor, Note.objects.get()).getvalue() == PDF
    add(clerk, party, "Drop me")
    withdraw(clerk, party, Note.objects.first())
    assert "Deleted" in page_text(clerk.post(deletion, {"post": "yes"}, follow=True))

    Party.objects.filter(pk=survivor.pk).delete()
    assert f"billing.party {survivor.pk}, which no longer exists" in run("audit").err
    assert Party.objects.create(reference="NEW", name="New").pk not in (party.pk, survivor.pk)


def test_the_audit_reports_missing_altered_and_stray_files(party, clerk):
    for name in ("sound.pdf", "altered.pdf", "missing.pdf"):
        add(clerk, party, name, name)
    assert "Notes and files: ok" in run("audit").out
    missing, altered, _sound = Note.objects.all()
    missing.location.rename(missing.location.with_name("stray"))
    altered.location.write_bytes(PDF + b".")

    result = attempt("audit")
    assert "Faults found: 2" in result.err
    assert "notes/stray belongs to no note" in result.err
    for note in (missing, altered):
        assert f"{note.path} (“{note.file_name}”, on Société A)" in result.err
        assert "missing or has been altered" in page_text(download(clerk, party, note))


def test_a_backup_has_the_file_of_every_note_even_if_one_is_withdrawn_meanwhile(
    party, clerk, stored, tmp_path
):
    add(clerk, party, "Kept", "kept.pdf")
    add(clerk, party, "Withdrawn", "withdrawn.pdf")
    withdrawn, kept = Note.objects.all()
    list_files = writing._list_files_to_back_up

    def list_then_withdraw():
        listed = list(list_files())
        withdraw(clerk, party, withdrawn)
        return listed

    with (
        # A test is one transaction, which cannot hold a snapshot and never commits.
        patch.object(writing, "_open_snapshot", nullcontext),
        patch.object(transaction, "on_commit", lambda act, robust: act()),
        patch.object(writing, "_list_files_to_back_up", list_then_withdraw),
    ):
        run("backup", tmp_path / "backup.zip")
    kept.location.unlink()
    with ZipFile(tmp_path / "backup.zip") as backup:
        rows = backup.read("tables/core_note").decode().splitlines()[1:]
        restoring._restore_files(backup)
    assert [row.endswith("null]") for row in rows] == [True, False], "only one is not withdrawn"
    assert (stored(), kept.location.read_bytes()) == ([kept.location], PDF)
