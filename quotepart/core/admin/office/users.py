"""This module holds the pages on which an administrator manages users."""

import logging
from typing import Any

from axes.utils import reset as reset_attempts
from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import BaseUserCreationForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold.forms import AdminPasswordChangeForm
from unfold.widgets import UnfoldAdminPasswordWidget, UnfoldBooleanSwitchWidget

from quotepart.core import menu
from quotepart.core.admin.history import HistoryAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.models import User
from quotepart.core.roles import Role

logger = logging.getLogger(__name__)

menu.OFFICE.add(_("Users"), "group", "core_user_changelist", Role.ADMINISTRATOR)


class NewUserForm(BaseUserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("password1", "password2"):
            self.fields[name].widget = UnfoldAdminPasswordWidget({"autocomplete": "new-password"})


class UserForm(forms.ModelForm):
    lets_back_in = forms.BooleanField(
        label=_("Reset sign-in"),
        required=False,
        widget=UnfoldBooleanSwitchWidget,
        help_text=_("Ends a lock-out, and forgets the authenticator app, as for a lost phone."),
    )

    def clean(self) -> dict[str, Any]:
        data = super().clean() or {}
        administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
        stays_administrator = data.get("role") == Role.ADMINISTRATOR and data.get("is_active")
        if not stays_administrator and not administrators.exclude(pk=self.instance.pk).exists():
            raise ValidationError(_("This is the last administrator. Name another one first."))
        return data


@admin.register(User)
class UserAdmin(DjangoUserAdmin, HistoryAdmin):
    form = UserForm
    add_form = NewUserForm
    change_password_form = AdminPasswordChangeForm
    add_form_template = change_form_template = "core/form.html"
    show_add_link = False
    list_display = ["username", "name", "email", "role", "is_active", "last_login"]
    list_filter = ["role", "is_active"]
    search_fields = ["username", "name", "email"]
    filter_horizontal = []
    fieldsets = [
        (None, {"fields": ["username", "name", "email", "role", "is_active", "lets_back_in"]})
    ]
    add_fieldsets = [
        (None, {"fields": ["username", "name", "email", "role", "password1", "password2"]})
    ]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Refuse, because history names its authors. A user who leaves is deactivated instead."""
        return False

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if form.cleaned_data.get("lets_back_in"):
            logger.info("%s reset the sign-in of %s", request.user, obj.username)
            reset_attempts(username=obj.username)
            TOTPDevice.objects.filter(user=obj).delete()

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        add = Button(_("New user"), self.url("add"), "add", primary=True)
        return [*super().list_buttons(request), add]

    def response_add(self, request: HttpRequest, obj: User, *args: Any, **kwargs: Any) -> Any:
        return self.response_change(request, obj)

    def response_change(self, request: HttpRequest, obj: User) -> Any:
        self.message_user(request, _("Saved."), "success")
        return redirect(self.url("changelist"))

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(self.url("change", pk))

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        context["title"] = context["original"] or _("New user")
        context |= {
            "subtitle": None,
            "show_save_and_continue": False,
            "show_save_and_add_another": False,
        }
        if context["original"]:
            context["buttons"] = [Button(_("Change password"), "../password/", "key")]
        return super().render_change_form(request, context, *args, **kwargs)
