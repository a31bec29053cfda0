"""This module holds the page on which an administrator sets the office's preferences."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core import menu
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.models import Preferences
from quotepart.core.roles import Role

menu.OFFICE.add(_("Preferences"), "settings", "core_preferences_changelist", Role.ADMINISTRATOR)


class PreferencesForm(FactForm):
    activities = forms.MultipleChoiceField(
        label=_("Activities"),
        required=False,
        choices=menu.activities,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "qp-choices"}),
        help_text=_("The others leave the menu, and keep their data. With none ticked, all show."),
    )


@admin.register(Preferences)
class PreferencesAdmin(FactAdmin):
    form = PreferencesForm
    fields = ["activities", "allows_self_approval", "requires_second_factor"]
    add_label = _("Preferences")
    is_single = True

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if self.has_add_permission(request):
            return redirect(self.url("add"))
        return super().changelist_view(request, extra_context)

    def summary_value(self, obj: Any, field: Any) -> str:
        if field.name != "activities":
            return super().summary_value(obj, field)
        return ", ".join(str(title) for name, title in menu.activities() if name in obj.activities)

    def page_after_save(self, obj: Any) -> str:
        return reverse("admin:index")
