"""This module holds the pages that upload files, preview their import and confirm it."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from quotepart.core import menu
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import badge
from quotepart.core.forms import DayInput
from quotepart.core.imports import uploads
from quotepart.core.imports.blank import blank_workbook
from quotepart.core.imports.kinds import (
    IMPORT_KINDS,
    ImportKind,
    Option,
    kind_for_file,
)
from quotepart.core.imports.report import Remark, Report
from quotepart.core.models import Upload, User
from quotepart.core.output.exports import file_name
from quotepart.core.roles import Role
from quotepart.core.tables import limits
from quotepart.core.tables.errors import FileError

menu.OFFICE.add(_("Imports"), "upload", "core_upload_changelist", Role.CLERK)

_TONES = {
    Upload.Status.REFUSED: "bad",
    Upload.Status.UNCHANGED: "plain",
    Upload.Status.READY: "warn",
    Upload.Status.IMPORTED: "good",
}


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True

    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        # Unfold's script writes the chosen name to a text box nearby, or fails.
        return format_html('{}<input type="text" hidden>', super().render(*args, **kwargs))


class _FilesField(forms.FileField):
    widget = _FilesInput(attrs={"class": "qp-file"})

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(file) for file in data or [None]]


def _build_option_field(option: Option) -> forms.Field:
    if option.choices is None:
        # The import reads the day, and reports a wrong one beside the file.
        return forms.CharField(label=option.label, required=False, max_length=20, widget=DayInput)
    return forms.ChoiceField(
        label=option.label,
        required=False,
        choices=[("", "—"), *option.choices()],
        widget=UnfoldAdminSelectWidget,
    )


class OptionsForm(forms.Form):
    """This form asks for the import options, which supply what a file may leave out."""

    def __init__(self, asked: Iterable[Option], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._names = []
        for option in asked:
            self._names.append(option.name)
            self.fields[option.name] = _build_option_field(option)

    def options(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self._names if self.cleaned_data[name]}


class UploadForm(OptionsForm):
    tables = _FilesField(
        label=_("Files"), help_text=_("CSV, XLSX, XLS or ODS, or a bank's XML. One or several.")
    )
    kind = forms.ChoiceField(label=_("Content"), required=False, widget=UnfoldAdminSelectWidget)

    def __init__(self, user: User, *args: Any, only: str = "", **kwargs: Any) -> None:
        """Offer the kinds that the user may import, or just the kind that `only` names."""
        hidden = menu.hidden_apps()
        shown = (it for it in IMPORT_KINDS.values() if it.model._meta.app_label not in hidden)
        allowed = [kind for kind in shown if kind.allows(user)]
        self.kinds = [kind for kind in allowed if kind.name == only] or allowed
        asked = (it for kind in self.kinds for it in kind.options if not it.is_follow_up)
        super().__init__(asked, *args, **kwargs)
        self.user = user
        self.sources: list[tuple[UploadedFile, ImportKind]] = []
        self.fields["kind"].choices = [  # type: ignore[attr-defined]
            ("", _("As each file's name says")),
            *((kind.name, kind.label) for kind in allowed),
        ]

    def clean(self) -> None:
        for file in [] if self.errors else self.cleaned_data["tables"]:
            try:
                self.sources.append((file, self._check_file(file)))
            except FileError as error:
                self.add_error(None, Remark(str(error)).locate(file.name))

    def _check_file(self, file: UploadedFile) -> ImportKind:
        """Return the file's import kind, and refuse a file that is too large or not allowed."""
        try:
            kind = IMPORT_KINDS.get(self.cleaned_data["kind"]) or kind_for_file(file.name or "")
        except FileError as error:
            cause = _("The file's name does not say what it holds. Choose its content below.")
            raise FileError(cause) from error
        limits.check_size(file.size or 0, kind.max_bytes)
        if not kind.allows(self.user):
            raise FileError(_("Only a manager may import this."))
        return kind


@admin.register(Upload)
class UploadAdmin(PagesAdmin):
    list_display = ["names", "state", "sent_at", "sent_by"]
    list_filter = ["status"]
    list_select_related = ["sent_by"]
    page_template = "core/upload.html"
    empty_hint = _(
        "Import your spreadsheets as they are. You see a preview before anything changes."
    )

    @admin.display(description=_("Files"))
    def names(self, upload: Upload) -> str:
        return str(upload)

    @admin.display(description=_("status"), ordering="status")
    def state(self, upload: Upload) -> str:
        return badge(upload.get_status_display(), _TONES.get(Upload.Status(upload.status), "busy"))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("new/", self.new_view, "new", methods=["GET", "POST"]),
            self.route("template/<slug:name>/", self.template_view, "template"),
            self.route("<int:pk>/answer/", self.answer_view, "answer", methods=["POST"]),
            self.route("<int:pk>/confirm/", self.confirm_view, "confirm", methods=["POST"]),
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        new = Button(_("Import files"), self.url("new"), "upload", primary=True)
        return [*super().list_buttons(request), new]

    def page_title(self, obj: Upload) -> str:
        return str(_("Import of {files}")).format(files=obj)

    def page_buttons(self, request: HttpRequest, obj: Upload) -> list[Button]:
        if obj.status != Upload.Status.IMPORTED:
            return []
        kinds = {file["kind"] for file in obj.files}
        lists = [_build_list_button(IMPORT_KINDS[name]) for name in kinds if len(kinds) == 1]
        return [*lists, Button(_("Home"), reverse("admin:index"), "home", primary=True)]

    def page_context(self, request: HttpRequest, obj: Upload) -> dict[str, Any]:
        return {
            "is_live": bool(obj.job and obj.job.is_unfinished),
            "report": Report.from_json(obj.report),
            "questions": OptionsForm(_list_options(obj), initial=obj.options),
            "may_confirm": uploads.may_confirm(obj, get_signed_in_user(request)),
        }

    def new_view(self, request: HttpRequest) -> HttpResponse:
        user, only = get_signed_in_user(request), request.GET.get("kind", "")
        if request.method == "POST":
            form = UploadForm(user, request.POST, request.FILES, only=only)
            if form.is_valid():
                return redirect(uploads.receive(form.sources, form.options(), user))
        else:
            form = UploadForm(user, initial=request.GET.dict(), only=only)
        return self.render(request, "core/upload_form.html", _("Import files"), form=form)

    def template_view(self, request: HttpRequest, name: str) -> FileResponse:
        if name not in IMPORT_KINDS or not IMPORT_KINDS[name].fields:
            raise Http404
        content = BytesIO(blank_workbook(IMPORT_KINDS[name]))
        return FileResponse(
            content, as_attachment=True, filename=f"{file_name(IMPORT_KINDS[name].model)}.xlsx"
        )

    def answer_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self._find_confirmable(request, pk)
        form = OptionsForm(_list_options(upload), request.POST)
        if form.is_valid():
            uploads.check_again(upload, form.options(), get_signed_in_user(request))
        return redirect(upload)

    def confirm_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self._find_confirmable(request, pk)
        uploads.confirm(upload, get_signed_in_user(request))
        return redirect(upload)

    def _find_confirmable(self, request: HttpRequest, pk: int) -> Upload:
        upload = self.find(request, pk)
        if not uploads.may_confirm(upload, get_signed_in_user(request)):
            raise PermissionDenied
        return upload


def _list_options(upload: Upload) -> list[Option]:
    kinds = dict.fromkeys(file["kind"] for file in upload.files)
    return [option for kind in kinds for option in IMPORT_KINDS[kind].options]


def _build_list_button(kind: ImportKind) -> Button:
    meta = (kind.listed_with or kind.model)._meta
    url = reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist")
    return Button(capfirst(str(meta.verbose_name_plural)), url, "list")
