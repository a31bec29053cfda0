"""This module holds the base classes for the list, the page and the form of a fact."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.admin.utils import flatten_fieldsets
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminTextareaWidget

from quotepart.core import fields
from quotepart.core.admin.change_preview import preview_deletion, save_or_ask
from quotepart.core.admin.fact_form import REDISPLAY_KEY, VERSION_KEY, FactForm
from quotepart.core.admin.history import HistoryAdmin
from quotepart.core.admin.pages import Button, site
from quotepart.core.admin.related import Related
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.display import display_label, display_value
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import edits
from quotepart.core.facts.deletion import find_referrers
from quotepart.core.folding import fold
from quotepart.core.forms import DayInput, NumberInput
from quotepart.core.imports.kinds import kind_for_model
from quotepart.core.models import Approvable, EditRequest, Fact
from quotepart.core.output.exports import Export, readable_export
from quotepart.core.text import Text, is_id

# A view keeps the edit request that it made in this attribute of the HTTP request.
_EDIT_REQUEST = "edit_request"


class FactAdmin(HistoryAdmin):
    """This admin gives a fact its list, page and form, and saves through `core.facts.edits`."""

    form = FactForm
    change_form_template = "core/form.html"
    page_template = "core/fact.html"
    show_add_link = False
    warn_unsaved_form = True
    formfield_overrides = {
        fields.SignedNumberField: {"widget": NumberInput},
        fields.DayField: {"widget": DayInput},
        models.TextField: {"widget": UnfoldAdminTextareaWidget(attrs={"rows": 2})},
    }
    # The label is a whole phrase, because in French it must agree with the noun's gender.
    add_label: Text = ""
    import_label: Text = gettext_lazy("Import")
    # With a prefix, the form suggests the next reference, for staff who have none of their own.
    reference_prefix = ""
    # Set this for a model with a single row, whose page then replaces the list.
    is_single = False
    # Set this for rows that Quotepart creates and that staff cannot add, edit or delete.
    is_read_only = False
    related: list[Related] = []

    def get_export(self, request: HttpRequest) -> Export:
        """Export the columns of the import, if any, so that the file can be imported back."""
        kind = kind_for_model(self.model)
        if kind and not kind.load:
            return readable_export(self.model, [*kind.fields, *kind.state_fields])
        return super().get_export(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        is_full = self.is_single and self.model.objects.exists()
        return not (is_full or self.is_read_only) and super().has_add_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        is_locked = self.is_read_only or (obj is not None and obj.why_not_editable() is not None)
        return not is_locked and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        is_kept = self.is_single or self.is_read_only
        return not is_kept and super().has_delete_permission(request, obj)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        links = {field.name for field in self.opts.concrete_fields if field.is_relation}
        initial = super().get_changeform_initial_data(request)
        if self.reference_prefix:
            initial.setdefault("reference", self.model.suggest_reference(self.reference_prefix))
        return {name: value for name, value in initial.items() if name not in links or is_id(value)}

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Report only the rows that prevent the deletion.

        The rows that are deleted with a fact belong to it, so they need no further permission.
        """
        return [], {}, set(), [each for fact in objs for each in find_referrers(fact)]

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        try:
            return super().delete_view(request, object_id, extra_context)
        except StepRefusedError as error:
            messages.error(request, str(error))
            return redirect(self.url("page", object_id))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        waiting = edits.save_fact(obj, get_signed_in_user(request))
        # A form may save two facts, of which only the first waits.
        vars(request)[_EDIT_REQUEST] = waiting or vars(request).get(_EDIT_REQUEST)

    def delete_model(self, request: HttpRequest, obj: Fact) -> None:
        vars(request)[_EDIT_REQUEST] = edits.delete_fact(obj, get_signed_in_user(request))

    def response_add(self, request: HttpRequest, obj: Fact, *args: Any, **kwargs: Any) -> Any:
        if obj.pk is None:
            return self._redirect_to_edit_request(request)
        return super().response_add(request, obj, *args, **kwargs)

    def response_delete(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if vars(request)[_EDIT_REQUEST]:
            return self._redirect_to_edit_request(request)
        return super().response_delete(request, *args, **kwargs)

    def _redirect_to_edit_request(self, request: HttpRequest) -> HttpResponse:
        """Redirect to the edit request. `message_user` supplies the text of the message."""
        self.message_user(request, "")
        return redirect(vars(request)[_EDIT_REQUEST])

    def render_delete_form(self, request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
        fact, protected = context["object"], context["protected"]
        return self.render(
            request,
            "core/delete.html",
            _("Delete {fact}").format(fact=self.page_title(fact)),
            original=fact,
            protected=protected,
            obstacle=fact.why_not_deletable(),
            must_wait=edits.deletion_must_wait(fact, get_signed_in_user(request)),
            consequences=[] if protected else preview_deletion(fact),
        )

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if self.is_single and (row := self.model.objects.first()):
            return redirect(row)
        return super().changelist_view(request, extra_context)

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        if (kind := kind_for_model(self.model)) and kind.allows(get_signed_in_user(request)):
            url = f"{reverse('admin:core_upload_new')}?kind={kind.name}"
            buttons.append(Button(self.import_label, url, "upload"))
        if self.has_add_permission(request):
            buttons.append(Button(self.add_label, self.url("add"), "add", primary=True))
        return buttons

    def page_title(self, obj: Fact) -> str:
        kind = capfirst(str(self.opts.verbose_name))
        return str(obj) if fold(str(obj)).startswith(f"{fold(kind)} ") else f"{kind} {obj}"

    def page_buttons(self, request: HttpRequest, obj: Fact) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if self.has_change_permission(request, obj):
            buttons.append(Button(_("Edit"), self.url("change", obj.pk), "edit"))
        return buttons

    def page_context(self, request: HttpRequest, obj: Fact) -> dict[str, Any]:
        return {
            "edit_requests": EditRequest.objects.waiting_on(self.model).filter(object_id=obj.pk),
            "related": list(filter(None, (related.table(obj) for related in self.related))),
            "summary": self.build_summary(request, obj),
        }

    def build_summary(self, request: HttpRequest, obj: Any) -> list[tuple[Any, str, Any]]:
        """Return the label, the value and the linked fact, if any, of each field that is shown."""
        stored = {field.name: field for field in self.opts.concrete_fields}
        shown = [stored[name] for name in self.summary_fields(request, obj) if name in stored]
        return [
            (
                capfirst(self.summary_label(obj, field)),
                value,
                field.is_relation and getattr(obj, field.name),
            )
            for field in shown
            if (value := self.summary_value(obj, field))
        ]

    def summary_label(self, obj: Any, field: models.Field) -> Text:
        return display_label(obj, field)

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return display_value(obj, field)

    def summary_fields(self, request: HttpRequest, obj: Fact) -> list[str]:
        return [str(name) for name in flatten_fieldsets(self.get_fieldsets(request, obj))]

    def formfield_for_dbfield(
        self, db_field: models.Field, request: HttpRequest, **kwargs: Any
    ) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.is_relation:
            # Django puts four icons beside a foreign key, and only "add" helps to fill in the form.
            field.widget.can_change_related = False
            field.widget.can_delete_related = False
            field.widget.can_view_related = False
        return field

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        # Unfold would preselect the first choice, and a hurried clerk would save it.
        choices = db_field.get_choices(
            include_blank=not db_field.has_default(), blank_choice=[("", _("Select value"))]
        )
        return super().formfield_for_choice_field(db_field, request, choices=choices, **kwargs)

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> Any:
        context = {"title": _("Edit") if object_id else self.add_label, **(extra_context or {})}
        context["show_save_and_continue"] = False
        context["show_save_and_add_another"] = not self.is_single
        view = partial(super().changeform_view, request, object_id, form_url, context)
        if request.method != "POST":
            return view()
        is_proposal = not object_id and issubclass(self.model, Approvable)
        asks_first = VERSION_KEY in request.POST and not is_proposal
        try:
            with transaction.atomic():
                # The lock is needed because two edits that are each valid may conflict with each
                # other.
                lock_until_commit(self.opts.app_label)
                return save_or_ask(self, request, view) if asks_first else view()
        except StepRefusedError as error:
            messages.error(request, str(error))
            # Show the form again with the values that were typed.
            typed = request.POST.copy()
            typed[REDISPLAY_KEY] = ""
            request.POST = typed  # type: ignore[assignment]
            return view()

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if context["original"] and not self.is_single:
            context["title"] = _("Edit: {fact}").format(fact=self.page_title(context["original"]))
        return super().render_change_form(request, context, *args, **kwargs)

    def message_user(self, request: HttpRequest, message: Any, *args: Any, **kwargs: Any) -> None:
        if waiting := vars(request).get(_EDIT_REQUEST):
            cause = _("Request {number} waits for a manager who had no hand in it.")
            super().message_user(request, cause.format(number=waiting), "warning")
            return
        # Django's own confirmations cannot agree with a French noun.
        if request.POST.keys() & {"_save", "_addanother"}:
            message = _("Saved.")
        elif "post" in request.POST:
            message = _("Deleted. Its history is kept.")
        super().message_user(request, message, *args, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Fact) -> HttpResponse:
        return redirect(self.page_after_save(obj))

    def response_post_save_change(self, request: HttpRequest, obj: Fact) -> HttpResponse:
        return redirect(self.page_after_save(obj))

    def page_after_save(self, obj: Any) -> str:
        return obj.get_absolute_url()


class DetailAdmin(FactAdmin):
    """This admin is for a fact that is shown on the page of its parent, such as a contract."""

    parent = "contract"

    def get_list_select_related(self, request: HttpRequest) -> Any:
        return self.list_select_related or [self.parent]

    def get_search_fields(self, request: HttpRequest) -> Any:
        return self.search_fields or [f"{self.parent}__reference"]

    def get_autocomplete_fields(self, request: HttpRequest) -> Any:
        return self.autocomplete_fields or [self.parent]

    def page_after_save(self, obj: Any) -> str:
        return getattr(obj, self.parent).get_absolute_url()


def additions(request: HttpRequest, parent: Fact, *kinds: type[Fact]) -> list[Button]:
    """Return a button to add each kind of fact, with its link to `parent` filled in."""
    buttons = []
    for kind in kinds:
        form: Any = site.get_model_admin(kind)
        link = next(each for each in kind._meta.fields if each.related_model is type(parent))
        if form.has_add_permission(request):
            buttons.append(
                Button(form.add_label, f"{form.url('add')}?{link.name}={parent.pk}", "add")
            )
    return buttons
