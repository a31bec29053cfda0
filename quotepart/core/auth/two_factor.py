"""This module holds the second step of signing in: a code from an authenticator app."""

import logging
from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.contrib.auth.decorators import login_required
from django.contrib.auth.signals import user_logged_in
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django_otp import login as mark_verified
from django_otp.plugins.otp_totp.models import TOTPDevice

from quotepart.core.forms import PlainForm
from quotepart.core.models import Preferences, User
from quotepart.core.web.site import build_sign_in_context

logger = logging.getLogger(__name__)


@receiver(user_logged_in)
def _log_sign_in(user: User, **_signal: Any) -> None:
    logger.info("%s signed in", user.username)


def needs_code(request: HttpRequest) -> bool:
    """Tell whether the signed-in user must still give a code before seeing any page."""
    user: Any = request.user
    if not user.is_authenticated or user.is_verified():
        return False
    has_device = TOTPDevice.objects.filter(user=user.pk, confirmed=True).exists()
    return has_device or Preferences.current().requires_second_factor


class CodeForm(PlainForm, forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=12,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}
        ),
    )


@never_cache
@login_required
def second_factor_view(request: HttpRequest) -> HttpResponse:
    """Set up an authenticator app, ask for its code, or remove it. Each needs a valid code."""
    user: Any = request.user
    form, is_required = CodeForm(request.POST or None), Preferences.current().requires_second_factor
    with transaction.atomic():
        devices = TOTPDevice.objects.select_for_update().filter(user=user.pk)
        device = devices.first() or TOTPDevice.objects.create(
            user_id=user.pk, name="app", confirmed=False
        )
        is_removal = device.confirmed and user.is_verified()
        if form.is_valid() and not (is_removal and is_required):
            if device.verify_token(form.cleaned_data["code"].replace(" ", "")):
                _apply_valid_code(request, device, is_removal)
                wanted = request.GET.get("next", "")
                is_ours = url_has_allowed_host_and_scheme(wanted, None) and wanted.startswith("/")
                return redirect(wanted if is_ours else "admin:index")
            logger.warning("%s gave a wrong code", user.username)
            form.add_error("code", _("This code is wrong or used. Wait for the next one."))
    context = {"form": form, "is_removal": is_removal, "is_required": is_required}
    if not device.confirmed:
        context["picture"] = segno.make(device.config_url).svg_data_uri(scale=4)
        context["secret"] = b32encode(device.bin_key).decode()
    return render(
        request,
        "core/second_factor.html",
        build_sign_in_context(request, _("Two-step sign-in")) | context,
    )


def _apply_valid_code(request: HttpRequest, device: TOTPDevice, is_removal: bool) -> None:
    """Remove the device, or else confirm it and mark the session as verified."""
    if is_removal:
        device.delete()
        return
    device.confirmed = True
    device.save()
    request.session.cycle_key()
    mark_verified(request, device)
