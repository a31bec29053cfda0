"""The list, page and form of a fact."""

from typing import Any

from django import forms
from django.contrib.admin.utils import flatten_fieldsets
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from unfold.widgets import UnfoldAdminTextareaWidget

from quotepart.core import fields
from quotepart.core.admin.history import HistoryAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.display import display_value
from quotepart.core.forms import DayInput, NumberInput
from quotepart.core.imports.kinds import kind_for_model
from quotepart.core.locks import lock_until_commit
from quotepart.core.models import Fact
from quotepart.core.text import Text

_VERSION = "_version"


class FactForm(forms.ModelForm):
    """Adds the checks that involve other rows, or other people."""

    @property
    def version(self) -> str:
        """The state of the fact that the person started from."""
        return self.data.get(_VERSION, "") if self.is_bound else self._stored_version()

    def clean(self) -> dict[str, Any] | None:
        if self.version and self.version != self._stored_version():
            raise ValidationError(
                _(
                    "Someone changed this while you were editing it. "
                    "Open it again to see their change, then make yours."
                )
            )
        return super().clean()

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_valid():
            return
        for conflict in type(self.instance).find_conflicts([self.instance]):
            is_here = conflict.fact is self.instance and conflict.field in self.fields
            self.add_error(conflict.field if is_here else None, str(conflict.message))

    def _stored_version(self) -> str:
        if self.instance.pk is None:
            return ""
        return str(self.instance.history.aggregate(last=models.Max("history_id"))["last"])


class FactAdmin(HistoryAdmin):
    form = FactForm
    change_form_template = "core/form.html"
    page_template = "core/fact.html"
    show_add_link = False
    warn_unsaved_form = True
    formfield_overrides = {
        fields.NumberField: {"widget": NumberInput},
        fields.DayField: {"widget": DayInput},
        models.TextField: {"widget": UnfoldAdminTextareaWidget(attrs={"rows": 2})},
    }
    # A whole phrase, since French needs the noun's gender.
    add_label: Text = ""

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        if self.has_add_permission(request):
            if kind := kind_for_model(self.model):
                url = f"{reverse('admin:core_upload_new')}?kind={kind.name}"
                buttons.append(Button(_("Import"), url, "upload"))
            buttons.append(Button(self.add_label, self.url("add"), "add", primary=True))
        return buttons

    def page_title(self, obj: Fact) -> str:
        return f"{capfirst(self.opts.verbose_name)} {obj}"

    def page_buttons(self, request: HttpRequest, obj: Fact) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if self.has_change_permission(request, obj):
            buttons.append(Button(_("Edit"), self.url("change", obj.pk), "edit"))
        return buttons

    def page_context(self, request: HttpRequest, obj: Fact) -> dict[str, Any]:
        shown = [self.opts.get_field(name) for name in self._field_names(request, obj)]
        return {
            "summary": [
                (
                    capfirst(field.verbose_name),
                    value,
                    field.is_relation and getattr(obj, field.name),
                )
                for field in shown
                if (value := self.summary_value(obj, field))
            ]
        }

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return display_value(obj, field)

    def _field_names(self, request: HttpRequest, obj: Fact) -> list[str]:
        return [str(name) for name in flatten_fieldsets(self.get_fieldsets(request, obj))]

    def formfield_for_dbfield(
        self, db_field: models.Field, request: HttpRequest, **kwargs: Any
    ) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.is_relation:
            # Of the four icons beside a link, only "add" serves whoever fills in this form.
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
        with transaction.atomic():
            if request.method == "POST":
                # Two edits that are each consistent may not be so together.
                lock_until_commit(self.opts.app_label)
            return super().changeform_view(request, object_id, form_url, context)

    def message_user(self, request: HttpRequest, message: Any, *args: Any, **kwargs: Any) -> None:
        # Django's own confirmations cannot agree with a French noun.
        if request.POST.keys() & {"_save", "_addanother"}:
            message = _("Saved.")
        super().message_user(request, message, *args, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Fact) -> HttpResponse:
        return redirect(self.page_after_save(obj))

    def response_post_save_change(self, request: HttpRequest, obj: Fact) -> HttpResponse:
        return redirect(self.page_after_save(obj))

    def page_after_save(self, obj: Any) -> str:
        return obj.get_absolute_url()
