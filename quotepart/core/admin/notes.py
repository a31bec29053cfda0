"""This module holds the card "Notes and files" of an object's page, and its routes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db.models import Model
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.hashing import has_hash
from quotepart.core.models.notes import Note
from quotepart.core.notes import actions, file_types, files
from quotepart.core.roles import Role

if TYPE_CHECKING:
    from quotepart.core.admin.pages import PagesAdmin

# Even a browser that showed the file in spite of the other headers would run nothing in it.
_FILE_HEADERS = {
    "Content-Security-Policy": "sandbox; default-src 'none'",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class ShownNote:
    """This is a note with its links. A link is empty if the reader has no use for it."""

    note: Note
    file_url: str
    withdraw_url: str


class NotePages:
    """These views belong to one admin, so they check the permissions of its model."""

    def __init__(self, pages: "PagesAdmin") -> None:
        self.pages = pages

    def routes(self) -> list[URLPattern]:
        one = "<int:pk>/notes/<int:note_id>"
        return [
            self.pages.route("<int:pk>/notes/", self.add_view, "add_note", Role.CLERK, ["POST"]),
            self.pages.route(f"{one}/file/", self.file_view, "note_file"),
            self.pages.action(
                f"{one}/withdraw/", self.withdraw, "withdraw_note", done=_("The note is withdrawn.")
            ),
        ]

    def describe_card(self, request: HttpRequest, target: Model) -> dict[str, Any]:
        """Return the context of `core/notes/card.html`."""
        user, url = get_signed_in_user(request), self.pages.url
        notes = [
            ShownNote(
                note,
                url("note_file", target.pk, note.pk) if note.path else "",
                url("withdraw_note", target.pk, note.pk) if note.may_be_withdrawn_by(user) else "",
            )
            for note in Note.objects.on(target).standing().select_related("author")
        ]
        return {"shows_notes": True, "notes": notes, "note_form": self.describe_form(target)}

    def describe_form(self, target: Model) -> dict[str, Any]:
        """Return the context of `core/notes/form.html`."""
        return {
            "url": self.pages.url("add_note", target.pk),
            "max_length": actions.MAX_TEXT_LENGTH,
            "max_notes": actions.MAX_NOTES,
            "max_files": actions.MAX_FILES,
            "max_bytes": files.MAX_FILE_BYTES,
            "max_megabytes": files.MAX_FILE_MEGABYTES,
            "too_large": files.describe_size_limit(),
            "types": file_types.TYPE_NAMES,
            "endings": ",".join(file_types.ENDINGS),
        }

    def add_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        target = self.pages.find(request, pk)
        text, upload = request.POST.get("text", ""), request.FILES.get("file")
        try:
            with files.receive_file(upload) as file:
                note = actions.add_note(target, text, file, get_signed_in_user(request))
        except StepRefusedError as error:
            refusal = {"text": text, "error": str(error), "had_file": upload is not None}
            return self.pages.render(
                request,
                "core/notes/refused.html",
                _("Add a note"),
                original=target,
                note_form=self.describe_form(target) | refusal,
            )
        return redirect(note)

    def withdraw(self, request: HttpRequest, pk: int, note_id: int) -> str:
        target, reason = self.pages.find(request, pk), request.POST.get("reason", "")
        actions.withdraw_note(target, note_id, reason, get_signed_in_user(request))
        return self.pages.url("page", pk)

    def file_view(self, request: HttpRequest, pk: int, note_id: int) -> HttpResponseBase:
        try:
            return _send_file(actions.find_note(self.pages.find(request, pk), note_id))
        except StepRefusedError as error:
            self.pages.message_user(request, str(error), "error")
            return redirect(self.pages.url("page", pk))


def _send_file(note: Note) -> FileResponse:
    if not note.path:
        raise StepRefusedError(_("This note has no file."))
    if not has_hash(note.location, note.sha256):
        cause = _("“{name}” is missing or has been altered. Restore {path} from a backup.")
        raise StepRefusedError(cause.format(name=note.file_name, path=note.path))
    return FileResponse(
        note.location.open("rb"),
        as_attachment=True,
        filename=note.file_name,
        content_type="application/octet-stream",
        headers=_FILE_HEADERS,
    )
