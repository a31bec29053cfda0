"""This module holds the base pages of facts that change from a day on, and of their changes."""

from dataclasses import replace
from typing import Any

from django.contrib import admin
from django.db import models
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.change_forms import (
    NO_CHANGE,
    ChangeableForm,
    DatedChangeForm,
    list_clearable_fields,
)
from quotepart.core.admin.facts import DetailAdmin, FactAdmin, additions
from quotepart.core.admin.pages import Button, site
from quotepart.core.display import display_value
from quotepart.core.models import Changeable, EditRequest
from quotepart.core.output.exports import Export, file_name, readable_export


class ChangeableAdmin(FactAdmin):
    """This admin shows a fact as it stands today, with the timeline of its changes."""

    form = ChangeableForm

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if form.change:
            super().save_model(request, form.change, form, change)

    def get_list_filter(self, request: HttpRequest) -> Any:
        changeable = self.model.changeable_names()
        return [
            _build_filter(self.opts.get_field(each)) if each in changeable else each
            for each in super().get_list_filter(request)
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        pages: Any = site.get_model_admin(self.model.change_model())
        changes = Button(_("Changes"), pages.url("changelist"), "event_repeat")
        return [changes, *super().list_buttons(request)]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        record = (
            replace(it, icon="event_repeat") for it in additions(request, obj, obj.change_model())
        )
        return [*super().page_buttons(request, obj), *record]

    def build_summary(self, request: HttpRequest, obj: Any) -> list[tuple[Any, str, Any]]:
        return super().build_summary(request, obj.as_of(timezone.localdate()))

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        changes = obj.load_changes([obj])[0]
        own = Q(object_id__in=[each.pk for each in changes]) | Q(new_values__subject=obj.pk)
        pages = site.get_model_admin(obj.change_model())
        return super().page_context(request, obj) | {
            "timeline": _describe_changes(obj, changes),
            "change_requests": EditRequest.objects.waiting_on(obj.change_model()).filter(own),
            "may_edit_changes": pages.has_change_permission(request),
        }


def _describe_changes(fact: Changeable, changes: Any) -> list[tuple[Any, list[Any]]]:
    """Return each change with the label, the old value and the new value of what it sets."""
    versions = fact.build_timeline(changes).versions
    return [
        (
            change,
            [
                (
                    capfirst(field.verbose_name),
                    display_value(before, field) or "—",
                    display_value(change, field) or "—",
                )
                for field in change.changed_fields
            ],
        )
        for change, before in zip(changes, versions, strict=False)
    ]


def _build_filter(field: Any) -> type[admin.SimpleListFilter]:
    """Return the filter of a list by today's value of a choice, or of a yes or no."""

    class TodayFilter(admin.SimpleListFilter):
        title = field.verbose_name
        parameter_name = f"{field.name}__exact"

        def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
            return field.flatchoices or [("1", _("Yes")), ("0", _("No"))]

        def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
            if self.value() is None:
                return queryset
            wanted = self.value() if field.choices else self.value() == "1"
            today = field.model.value_on(timezone.localdate(), field.name)
            return queryset.alias(**{f"{field.name}_today": today}).filter(
                **{f"{field.name}_today": wanted}
            )

    return TodayFilter


class DatedChangeAdmin(DetailAdmin):
    """This admin serves any `DatedChange`. Its subject's page shows it, so it has no page."""

    form = DatedChangeForm
    parent = "subject"
    ordering = ["-changed_on", "-pk"]
    add_label = _("Record a change")
    empty_hint = _("A change gives new values from a day on, and leaves earlier days as they are.")

    def __init__(self, model: Any, admin_site: Any) -> None:
        super().__init__(model, admin_site)
        changeable = model.changeable_fields()
        names = [field.name for field in changeable]
        links = ["subject", *(field.name for field in changeable if field.is_relation)]
        self.list_display = ["subject", "changed_on", *names]
        self.list_select_related = self.autocomplete_fields = links
        new_values = {
            "fields": [*names, *(["emptied"] if list_clearable_fields(model) else [])],
            "description": _("Fill in only what changes."),
        }
        self.fieldsets = [
            (None, {"fields": ["subject", "changed_on"]}),
            (_("New values"), new_values),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["subject"] if obj else []

    def formfield_for_choice_field(
        self, db_field: models.Field, request: HttpRequest, **kwargs: Any
    ) -> Any:
        field = super().formfield_for_choice_field(db_field, request, **kwargs)
        field.choices = db_field.get_choices(blank_choice=[("", NO_CHANGE)])
        return field

    def get_export(self, request: HttpRequest) -> Export:
        """Export the changes under the name and the headings that an import reads back."""
        export = readable_export(self.model, self.list_display)
        name = "-".join([file_name(self.model.subject_model()), str(_("changes"))])
        return replace(
            export, name=name, columns=(capfirst(str(_("reference"))), *export.columns[1:])
        )

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(f"{self.find(request, pk).subject.get_absolute_url()}#changes")

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        vars(request)["subject"] = obj.subject
        super().delete_model(request, obj)

    def response_delete(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        super().response_delete(request, *args, **kwargs)
        return redirect(vars(request)["subject"])
