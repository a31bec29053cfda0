"""This module lets the first visitor of an empty, local installation become administrator."""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import admin
from django.contrib.auth import login
from django.contrib.auth.forms import BaseUserCreationForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from quotepart.core.db.locks import lock_until_commit
from quotepart.core.forms import PlainForm
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.web.site import build_sign_in_context

_LOCAL_HOSTS = {"127.0.0.1", "localhost"}


class FirstUserForm(PlainForm, BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["name", "email", "username"]


def may_create_first_user() -> bool:
    """Tell whether the welcome page may create the first user.

    It never may if other machines can reach the site. Use the command `createsuperuser` there.
    """
    hosts = {urlsplit(settings.SITE_URL).hostname, *settings.ALLOWED_HOSTS} - {"testserver"}
    return hosts <= _LOCAL_HOSTS and not User.objects.exists()


@never_cache
def first_user_view(request: HttpRequest) -> HttpResponse:
    form: Any = FirstUserForm(request.POST or None, instance=User(role=Role.ADMINISTRATOR))
    with transaction.atomic():
        lock_until_commit("first user")
        if not may_create_first_user():
            return redirect("admin:login")
        if form.is_valid():
            login(request, form.save(), settings.AUTHENTICATION_BACKENDS[-1])
            return redirect("admin:index")
    context = build_sign_in_context(request, _("Welcome to Quotepart"))
    return render(request, "core/first_user.html", context | {"form": form})


def login_view(request: HttpRequest) -> HttpResponse:
    """Show the sign-in page, or the welcome page while there is nobody to sign in."""
    return redirect("first_user") if may_create_first_user() else admin.site.login(request)
